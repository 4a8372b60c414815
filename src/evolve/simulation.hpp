/// Particles, the modules that act on them, and the time. It writes no files. All ranks step it together.
#pragma once

#include <memory>
#include <vector>

#include "evolve/physics.hpp"
#include "gravity/corotating_frame.hpp"

namespace periastron {

class DynamicalSpacetime;

class Simulation final : private Dynamics {
public:
    /// By default with the integrator that the physics names.
    explicit Simulation(Physics physics, std::unique_ptr<Integrator> integrator = nullptr);

    /// Adds physics of the caller's own, before `start` or `transfer`.
    void add(std::unique_ptr<Module> module) { modules_.push_back(std::move(module)); }

    /// Takes the particles at time zero, and finds their supports, densities and rates. A mesh whose
    /// problem brings its `beginning` takes that too.
    void start(Particles particles, bssn::Beginning* beginning = nullptr);
    /// Saves the exact state, or restores it in place of `start`.
    void transfer(const Archive& archive);

    /// Takes one step, which ends exactly at `until` if it gets there. With individual steps it is a series of
    /// substeps, after which all particles are level again.
    void step(double until);
    void advance_to(double until);
    /// Why the physics allows no further step; empty if it does.
    [[nodiscard]] std::string_view ending() const;

    /// Frees memory that the next step fills anew, for work in between that needs some.
    void release_memory() { domain_.unload(); }

    /// Collective. One row of the history.
    [[nodiscard]] Diagnostics diagnostics() const;
    /// Those of this rank, in the inertial frame.
    [[nodiscard]] const Particles& particles() const { return frame_ != nullptr ? inertial_ : particles_; }
    /// A copy of their fields that have a dataset, and their temperature if the matter has one.
    [[nodiscard]] Particles published() const;
    /// The number on all ranks.
    [[nodiscard]] std::uint64_t particle_count() const { return particle_count_; }
    [[nodiscard]] const Physics& physics() const { return physics_; }
    /// Null unless the spacetime is dynamical.
    [[nodiscard]] const DynamicalSpacetime* mesh() const { return mesh_; }
    [[nodiscard]] const Ledger& ledger() const { return ledger_; }
    [[nodiscard]] double time() const { return time_; }
    [[nodiscard]] std::uint64_t steps() const { return steps_; }
    /// The same as `steps`, unless those are individual.
    [[nodiscard]] std::uint64_t substeps() const { return substeps_; }
    /// How many steps the particles have taken, all added up.
    [[nodiscard]] std::uint64_t particle_updates() const { return particle_updates_; }
    /// The wall time spent in `step`.
    [[nodiscard]] double stepping_seconds() const { return stepping_seconds_; }

private:
    void add_gas();
    void add_hydro(const HydroContext& context, std::unique_ptr<Thermodynamics> gas);
    const Surroundings& add_spacetime(const Spacetime& spacetime);
    void add_point_masses();
    void declare_fields();
    [[nodiscard]] bool absorbs() const { return physics_.absorbs() || !particles_.point_masses().empty(); }
    void leave_frame();
    void observe();
    void drift(const Stage& stage) override;
    void advance(double step) override;
    void evaluate(const Stage& stage) override;
    void account_for_walls(const Stage& stage);
    void finish_step(const Stage& stage) override;
    void arrange(std::uint64_t updates, Stage& stage) override;
    void begin_substeps() override;
    [[nodiscard]] bool wants_all() const override;
    [[nodiscard]] double step_limit(const Block& block) const override;
    /// The limit on the steps of some particles, given that which the modules have set.
    [[nodiscard]] double step_limit(const Block& block, double limit) const;
    [[nodiscard]] double shared_step_limit() const;
    void account_for_step(const Sharing& before, const ranks::Traffic& traffic_before);
    void require_finite(const FieldInfo& field, const Subset& subset, const std::string& part) const;

    Physics physics_;
    Ledger ledger_;
    Domain domain_;
    Particles particles_;
    std::unique_ptr<Surroundings> fixed_metric_;
    std::vector<std::unique_ptr<Module>> modules_;
    std::optional<std::ptrdiff_t> place_of_point_masses_;  ///< among those, until it is known whether there are any
    const DynamicalSpacetime* mesh_ = nullptr;             ///< one of the modules
    const CorotatingFrame* frame_ = nullptr;               ///< another
    Particles inertial_;                                   ///< only with that
    std::unique_ptr<Integrator> integrator_;
    std::uint64_t particle_count_ = 0;
    double time_ = 0;
    double dt_ = 0;
    double energy_from_walls_ = 0;
    std::uint64_t steps_ = 0;
    std::uint64_t substeps_ = 0;
    std::uint64_t particle_updates_ = 0;
    double stepping_seconds_ = 0;
};

}  // namespace periastron
