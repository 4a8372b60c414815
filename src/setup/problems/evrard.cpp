/// The collapse of a cold sphere with ρ ∝ 1/r and u = 0.05 GM/R (Evrard 1988). M and R are one in the run's units.
#include <cmath>

#include "setup/lattice.hpp"
#include "setup/requirements.hpp"

namespace periastron {
namespace {

/// As a benchmark it keeps the summed density of each preset.
void suggest_evrard(Parameters& parameters) { parameters.suggest("gravity.self = true"); }

Recipe plan_evrard(Parameters& parameters, const Physics& physics) {
    require_open_space(parameters, physics);
    require_internal_energy(parameters, physics);
    forbid_radiation_reaction(parameters, physics);
    const auto count = static_cast<std::size_t>(parameters.get(parameter::problem_particles));
    const double energy = 0.05 * physics.units.gravitational_constant;
    const auto make = [=](Workshop&) {
        Particles particles = stretched_ball(count, 1, [](double share) { return std::sqrt(share); });
        std::ranges::fill(particles[field::internal_energy], energy);
        return particles;
    };
    return {[count] { return count; }, make};
}

}  // namespace

namespace problem {
extern const Problem evrard{suggest_evrard, plan_evrard};
}  // namespace problem

}  // namespace periastron
