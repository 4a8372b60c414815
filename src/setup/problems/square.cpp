/// A dense square in pressure balance, which surface tension would round (Saitoh & Makino 2013).
#include <cmath>

#include "setup/flow.hpp"

namespace periastron {
namespace {

void suggest_square(Parameters& parameters) {
    parameters.suggest("problem.particles = 16384");
    suggest_box(parameters, 2, {-0.5, -0.5, 0}, {0.5, 0.5, 0}, {"periodic", "periodic"});
}

Recipe plan_square(Parameters& parameters, const Physics& physics) {
    return plan_flow(parameters, physics, [](const Vec3d& at) {
        return GasState{std::max(std::abs(at.x), std::abs(at.y)) < 0.25 ? 4.0 : 1.0, {}, 2.5};
    });
}

}  // namespace

namespace problem {
extern const Problem dense_square{.suggest = suggest_square, .plan = plan_square, .varies_density = true};
}

}  // namespace periastron
