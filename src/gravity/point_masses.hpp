/// Point masses that move under the gas and one another, and may absorb both.
#pragma once

#include <memory>

#include "domain/domain.hpp"
#include "gravity/black_hole.hpp"
#include "particles/module.hpp"

namespace periastron {

class EquationOfState;
class Kernel;

/// The [[point_mass]] sections, and what holds for all point masses but the black hole.
struct PointMassSettings {
    std::vector<PointMass> given{};        ///< they join the particles when a run starts
    std::optional<PointMass> companion{};  ///< the second body of a binary, which that problem places
    double step_factor = 0.05;

    /// A run that `may_bring_more`, with its stars or its file, takes the step factor even without a section.
    static PointMassSettings read(Parameters& parameters, bool may_bring_more);

    [[nodiscard]] bool has_any() const { return !given.empty() || companion; }
};

/// What the point masses need to know of the rest of the run.
struct PointMassContext {
    Gravitation gravitation;
    double step_factor = 0;
    /// That of the summed density, if the internal energy follows it. Absorbed gas then takes some from its neighbours.
    const Kernel* kernel = nullptr;
    /// The matter, if only its cold energy does.
    const EquationOfState* cold_matter = nullptr;
    /// Whether a later module adds to `field::hole_pull` a force whose opposite acts on the black hole.
    bool has_drag = false;
};

/// It needs the leapfrog. Each point mass takes the opposite of every kick that it gives, so momentum is kept to
/// rounding, with individual steps too.
std::unique_ptr<Module> make_point_masses(const PointMassContext& context, Domain& domain);

namespace parameter {
extern const Parameter<double> point_mass;
extern const Parameter<bool> point_mass_companion;
}  // namespace parameter

}  // namespace periastron
