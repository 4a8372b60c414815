/// A dense wedge in pressure balance, carried through a periodic box at nearly the speed of light (Rosswog 2015).
#include <cmath>

#include "setup/flow.hpp"

namespace periastron {
namespace {

const Parameter<double> wedge_speed{{.key = "problem.speed",
                                     .help = "The wedge's speed along x, as a share of the speed of light.",
                                     .fallback = 0.9999,
                                     .range = from(0, 1 - 1e-12)}};

void suggest_wedge(Parameters& parameters) {
    parameters.suggest("problem.particles = 7000\nspacetime.type = 'minkowski'");
    suggest_box(parameters, 2, {-1, -1, 0}, {1, 1, 0}, {"periodic", "periodic"});
}

Recipe plan_wedge(Parameters& parameters, const Physics& physics) {
    const double speed = parameters.get(wedge_speed);
    const double c = physics.units.c();
    const double per_frame_density = physics.spacetime ? std::sqrt(1 - speed * speed) : 1;
    return plan_flow(parameters, physics, [=](const Vec3d& at) {
        const bool is_inside = at.x > -0.5 && std::abs(at.y) < (0.5 - at.x) / 2;
        return GasState{(is_inside ? 2 : 1) * per_frame_density, {speed * c, 0, 0}, 2.5 * c * c};
    });
}

}  // namespace

namespace problem {
extern const Problem wedge{suggest_wedge, plan_wedge};
}

}  // namespace periastron
