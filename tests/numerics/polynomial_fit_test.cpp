#include "numerics/polynomial_fit.hpp"

#include <gtest/gtest.h>

#include <random>

namespace periastron {
namespace {

TEST(QuarticFit, FindsAQuarticFromItsValuesOrItsGradient) {
    const auto quartic = [](const Vec3d& p) { return 2 + p.x * p.y * p.z * p.z - 3 * p.y * p.y * p.y + p.x; };
    const auto gradient = [](const Vec3d& p) {
        return Vec3d{p.y * p.z * p.z + 1, p.x * p.z * p.z - 9 * p.y * p.y, 2 * p.x * p.y * p.z};
    };
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(-1, 1);
    QuarticFit values;
    QuarticFit gradients;
    for (int i = 0; i < 200; ++i) {
        const Vec3d point{uniform(random), uniform(random), uniform(random)};
        values.add_value(point, quartic(point), 2 + point.x);
        gradients.add_gradient(point, gradient(point), 2 + point.x);
    }
    const Vec3d point{0.3, -0.7, 1.1};
    EXPECT_NEAR(values.solve()(point), quartic(point), 1e-10);
    EXPECT_NEAR(gradients.solve()(point), quartic(point) - 2, 1e-10);
    EXPECT_NEAR(norm(values.solve().gradient(point) - gradient(point)), 0, 1e-10);
}

}  // namespace
}  // namespace periastron
