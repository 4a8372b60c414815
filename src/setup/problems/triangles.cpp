/// Three dense triangles in pressure balance, made of equal masses (after Rosswog 2020).
#include <cmath>
#include <numbers>

#include "setup/flow.hpp"

namespace periastron {
namespace {

void suggest_triangles(Parameters& parameters) {
    parameters.suggest(R"(problem = {particles = 20000, placement = "apm"})");
    suggest_box(parameters, 2, {-1, -1, 0}, {1, 1, 0}, {"periodic", "periodic"});
}

Vec3d third_of_turn(int thirds) {
    const double angle = std::numbers::pi * (0.5 + 2.0 * thirds / 3);
    return {std::cos(angle), std::sin(angle), 0};
}

GasState pattern(const Vec3d& at) {
    constexpr double inradius = 0.17;
    constexpr double edge_width = 0.015;
    double density = 1;
    for (int triangle = 0; triangle < 3; ++triangle) {
        double inside = 1;
        for (int side = 0; side < 3; ++side) {
            const double depth = inradius + dot(at - 0.5 * third_of_turn(triangle), third_of_turn(side));
            inside /= 1 + std::exp(-depth / edge_width);
        }
        density += 3 * inside;
    }
    return {density, {}, 1};
}

Recipe plan_triangles(Parameters& parameters, const Physics& physics) {
    return plan_flow(parameters, physics, pattern);
}

}  // namespace

namespace problem {
extern const Problem triangles{.suggest = suggest_triangles, .plan = plan_triangles, .varies_density = true};
}

}  // namespace periastron
