/// Two uniform states that meet at x = 0. By default they are those of Sod (1978).
#include <cmath>

#include "setup/flow.hpp"

namespace periastron {
namespace {

const Parameter<Vec3d> left_state{{.key = "problem.left",
                                   .help = "A shock tube's density, velocity and pressure at x < 0, in the run's "
                                           "units. In relativity the density is that in the gas's own frame.",
                                   .fallback = std::vector<Atom>{1, 0, 1}}};
const Parameter<Vec3d> right_state{
    {.key = "problem.right", .help = "The same at x > 0.", .fallback = std::vector<Atom>{0.125, 0, 0.1}}};

void suggest_shock_tube(Parameters& parameters) {
    parameters.suggest("eos.gamma = 1.4\nproblem.particles = 1000");
    suggest_box(parameters, 1, {-0.5, 0, 0}, {0.5, 0, 0}, {"fixed"});
    // A stretched lattice would be very uneven in more dimensions.
    if (parameters.get(parameter::box_dimensions) == 1) parameters.suggest(R"(problem.placement = "stretched")");
}

GasState read_state(Parameters& parameters, const Parameter<Vec3d>& parameter) {
    const auto [density, velocity, pressure] = parameters.get(parameter);
    if (density <= 0 || pressure <= 0)
        parameters.refuse(parameter, "must be [density, velocity, pressure], with a positive density and pressure");
    if (Spacetime::is_relativistic(parameters) && std::abs(velocity) >= parameters.units().c())
        parameters.refuse(parameter, "has a velocity that is not below the speed of light");
    return {density, {velocity, 0, 0}, pressure};
}

Recipe plan_shock_tube(Parameters& parameters, const Physics& physics) {
    const GasState left = read_state(parameters, left_state);
    const GasState right = read_state(parameters, right_state);
    return plan_flow(parameters, physics, [=](const Vec3d& at) { return at.x < 0 ? left : right; });
}

}  // namespace

namespace problem {
extern const Problem shock_tube{.suggest = suggest_shock_tube, .plan = plan_shock_tube, .varies_density = true};
}

}  // namespace periastron
