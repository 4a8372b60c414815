/// Two smooth shear layers with a weak seed (McNally, Lyra & Passy 2012).
#include <cmath>
#include <numbers>

#include "setup/flow.hpp"

namespace periastron {
namespace {

void suggest_kelvin_helmholtz(Parameters& parameters) {
    parameters.suggest("problem.particles = 16384\nhydro.alpha_start = 0");
    suggest_box(parameters, 2, {}, {1, 1, 0}, {"periodic", "periodic"});
}

GasState layers(const Vec3d& at) {
    constexpr double width = 0.025;
    const double depth = 0.25 - std::abs(at.y - 0.5);  // into the dense stream
    const double tail = std::exp(-std::abs(depth) / width) / 2;
    const double share = depth > 0 ? 1 - tail : tail;
    return {1 + share, {0.5 - share, 0.01 * std::sin(4 * std::numbers::pi * at.x), 0}, 2.5};
}

Recipe plan_kelvin_helmholtz(Parameters& parameters, const Physics& physics) {
    return plan_flow(parameters, physics, layers);
}

}  // namespace

namespace problem {
extern const Problem kelvin_helmholtz{
    .suggest = suggest_kelvin_helmholtz, .plan = plan_kelvin_helmholtz, .varies_density = true};
}

}  // namespace periastron
