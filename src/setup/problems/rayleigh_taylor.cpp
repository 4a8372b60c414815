/// Heavy gas rests on light gas and sinks into it (Frontiere, Raskin & Owen 2017).
#include <cmath>
#include <numbers>

#include "setup/flow.hpp"

namespace periastron {
namespace {

void suggest_rayleigh_taylor(Parameters& parameters) {
    parameters.suggest(R"(
        problem.particles = 92000
        eos.gamma = 1.4
        hydro.alpha_start = 0
        gravity = {acceleration = [0, -0.5, 0], damping_height = 1, damping_width = 0.05})");
    suggest_box(parameters, 2, {-0.25, -0.025, 0}, {0.25, 1.125, 0}, {"periodic", "fixed"});
}

Recipe plan_rayleigh_taylor(Parameters& parameters, const Physics& physics) {
    const double gamma = parameters.get(parameter::eos_gamma);
    const double gravity = physics.uniform_gravity ? -physics.uniform_gravity->acceleration.y : 0;
    if (gravity * gamma * (physics.box.high.y - 0.5) >= 1) {
        parameters.refuse(parameter::box_max,
                          "is above the height at which this gravity leaves no pressure; lower either");
    }
    return plan_flow(parameters, physics, [=](const Vec3d& at) {
        using std::numbers::pi;
        const double height = at.y - 0.5;
        const double density = 1 + 1 / (1 + std::exp(-height / 0.025));
        const double seed =
            std::abs(height) < 0.2 ? 0.025 * (1 + std::cos(8 * pi * at.x)) * (1 + std::cos(5 * pi * height)) : 0;
        return GasState{density, {0, seed, 0}, 2 / gamma - gravity * density * height};
    });
}

}  // namespace

namespace problem {
extern const Problem rayleigh_taylor{
    .suggest = suggest_rayleigh_taylor, .plan = plan_rayleigh_taylor, .varies_density = true};
}

}  // namespace periastron
