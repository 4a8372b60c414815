/// Problems: where particles start. A new one is a source file that defines a `Problem`, and a line in problem.cpp.
#pragma once

#include <functional>

#include "evolve/physics.hpp"
#include "evolve/schedule.hpp"
#include "setup/inheritance.hpp"

namespace periastron {

class Simulation;

/// What a long set-up, such as a relaxation, needs in order to be stopped and resumed. By default it does neither.
/// Its calls are collective.
class Workshop {
public:
    Workshop() = default;
    Workshop(const Workshop&) = delete;
    Workshop& operator=(const Workshop&) = delete;
    virtual ~Workshop() = default;

    /// Call it now and then during work that cannot be saved. It may throw to stop.
    virtual void poll() {}
    /// Restores a part's simulation if it was saved, and says whether it was.
    virtual bool restore(const std::string& /*part*/, Simulation& /*simulation*/) { return false; }
    /// Lets `read` read a file that an earlier attempt has left, and says whether there is one. After a StorageError
    /// from this or from `restore`, the set-up begins again without the file.
    virtual bool reuse(const std::filesystem::path& /*path*/,
                       const std::function<void(const std::filesystem::path&)>& /*read*/) {
        return false;
    }
    /// Call it between steps, and once the part is finished. It may save the simulation, and may throw to stop.
    virtual void pause(const std::string& /*part*/, Simulation& /*simulation*/, bool /*is_finished*/) { poll(); }
    /// Where solved data are kept; empty if nowhere.
    [[nodiscard]] virtual std::filesystem::path initial_data() const { return {}; }
};

/// A problem whose parameters have been read. Nothing costly has been done yet.
struct Recipe {
    /// `make` may be finished once, and `count` called before that. Both are collective: `count` gives the number on
    /// all ranks, and `make` any share of them that is about even. Their identifiers must not depend on the ranks.
    std::function<std::size_t()> count;
    std::function<Particles(Workshop&)> make;
    /// The file that `make` reads, if there is one. Only then can it still find bad input, unless there is a
    /// `beginning`.
    std::filesystem::path input{};
    /// If the problem brings the first slice of a dynamical spacetime, `make` puts it here.
    std::shared_ptr<bssn::Beginning> beginning{};
    /// About how much memory `make` needs on each rank besides that of the particles.
    double setup_bytes = 0;
};

struct Problem {
    using Plan = std::function<Recipe(Parameters&, const Physics&)>;

    /// Suggests the box, the equation of state and whatever else the problem implies, before the physics is read.
    void (*suggest)(Parameters&);
    Recipe (*plan)(Parameters&, const Physics&);
    /// Suggests what depends on the matter, such as a mesh that fits the stars. It comes between the two, and may
    /// return a plan that keeps what it has solved, in place of `plan`.
    Plan (*suggest_for_matter)(Parameters&, const std::shared_ptr<const EquationOfState>&) = nullptr;
    /// Whether point masses come with its particles.
    bool (*brings_point_masses)(Parameters&) = nullptr;
    /// Whether it puts a `point_mass.companion` on an orbit.
    bool places_companion = false;
    /// Takes the physics of the snapshots that it starts from. It comes before all else.
    std::vector<Inheritance> (*inherit)(Parameters&) = nullptr;
    /// Whether `problem.placement` lays out a density that is not uniform.
    bool varies_density = false;
};

/// A whole run, read and checked.
struct Configuration {
    /// Refuses every key that is wrong or has no effect. `preview` may refuse the physics before the problem is
    /// planned.
    static Configuration read(Parameters parameters, const std::function<void(const Physics&)>& preview = {});
    /// The same for the caller's own particles, in place of a problem.
    static Configuration read(Parameters parameters, ParticleFile particles);

    /// Collective. Refuses a run that would not fit in memory.
    void require_memory() const;

    Parameters parameters;
    Physics physics;
    Schedule schedule;
    Recipe recipe;
};

namespace parameter {
extern const Parameter<std::string>& problem_name;
extern const Parameter<std::int64_t> problem_particles;
}  // namespace parameter

}  // namespace periastron
