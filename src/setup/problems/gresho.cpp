/// A steady vortex, held by its pressure gradient (Gresho & Chan 1990).
#include <cmath>

#include "setup/flow.hpp"

namespace periastron {
namespace {

void suggest_gresho(Parameters& parameters) {
    parameters.suggest("problem = {particles = 16384, placement = \"close-packed\"}\nhydro.alpha_start = 0");
    suggest_box(parameters, 2, {-0.5, -0.5, 0}, {0.5, 0.5, 0}, {"periodic", "periodic"});
}

GasState vortex(const Vec3d& at) {
    const double r = std::hypot(at.x, at.y);
    const double outer = std::clamp(r, 0.2, 0.4);
    const double angular_speed = r < 0.2 ? 5 : (2 - 5 * outer) / r;
    const double pressure = r < 0.2 ? 5 + 12.5 * r * r : 9 + outer * (12.5 * outer - 20) + 4 * std::log(5 * outer);
    return {1, angular_speed * Vec3d{-at.y, at.x, 0}, pressure};
}

Recipe plan_gresho(Parameters& parameters, const Physics& physics) { return plan_flow(parameters, physics, vortex); }

}  // namespace

namespace problem {
extern const Problem gresho{suggest_gresho, plan_gresho};
}

}  // namespace periastron
