#include "numerics/kernel.hpp"

#include <gtest/gtest.h>

#include <numbers>

namespace periastron {
namespace {

constexpr double pi = std::numbers::pi;

TEST(Kernels, AreNineteen) { EXPECT_EQ(Kernel::names().size(), 19); }

TEST(Kernels, IntegrateToOneInEveryDimension) {
    constexpr int points = 5040;
    for (const std::string& name : Kernel::names()) {
        for (int dimensions = 1; dimensions <= 3; ++dimensions) {
            const Kernel kernel(name, dimensions);
            const std::array surface{2.0, 2 * pi, 4 * pi};
            double total = 0;  // by Simpson's rule
            for (int i = 0; i < points; ++i) {
                const double q = static_cast<double>(i) / points;
                total += (i == 0 ? 1 : i % 2 == 1 ? 4 : 2) * kernel.value(q) * std::pow(q, dimensions - 1);
            }
            EXPECT_NEAR(surface[dimensions - 1] * total / (3 * points), 1, 1e-10)
                << name << " in " << dimensions << "D";
        }
    }
}

TEST(Kernels, HaveThePublishedCentralValues) {
    EXPECT_NEAR(Kernel("m4", 3).value(0), 8 / pi, 1e-12);
    EXPECT_NEAR(Kernel("m6", 2).value(0), 9 * 66 * 7 / (478 * pi), 1e-12);
    EXPECT_NEAR(Kernel("sinc-5", 3).value(0), 8 * 0.61701265, 1e-6);
    EXPECT_NEAR(Kernel("sinc-9", 1).value(0), 2 * 1.10394401, 1e-6);
    EXPECT_NEAR(Kernel("wendland-c4", 3).value(0), 495 / (32 * pi), 1e-12);
    EXPECT_NEAR(Kernel("wendland-c8", 3).value(0), 1785 / (64 * pi), 1e-11);
    EXPECT_NEAR(Kernel("wendland-c10", 3).value(0), 9 * 1995 / (512 * pi), 1e-11);
}

TEST(Kernels, CombineLinearly) {
    const Kernel sum("3*m4 + wendland-c2", 2);
    EXPECT_NEAR(sum.value(0.3), 0.75 * Kernel("m4", 2).value(0.3) + 0.25 * Kernel("wendland-c2", 2).value(0.3), 1e-13);
    EXPECT_NEAR(sum.slope(0.3), 0.75 * Kernel("m4", 2).slope(0.3) + 0.25 * Kernel("wendland-c2", 2).slope(0.3), 1e-13);
}

TEST(Kernels, ResolveTheLengthsOfDehnenAndAly) {
    EXPECT_NEAR(1 / Kernel("m4", 3).resolution(), 1.825742, 1e-6);
    EXPECT_NEAR(1 / Kernel("wendland-c2", 3).resolution(), 1.936492, 1e-6);
}

TEST(Kernels, SlopesAreTheirDerivativesInBothPrecisions) {
    for (const std::string& name : Kernel::names()) {
        const Kernel kernel(name, 3);
        for (const double q : {0.01, 0.13, 0.37, 0.62, 0.95}) {
            EXPECT_NEAR(kernel.slope(q), (kernel.value(q + 1e-5) - kernel.value(q - 1e-5)) / 2e-5, 1e-6) << name;
            const Lanes<float> at = q;
            Lanes<float> value{};
            Lanes<float> slope{};
            kernel.evaluate(&at, 1, &value, &slope);
            EXPECT_NEAR(value[0], kernel.value(q), 3e-5) << name;
            EXPECT_NEAR(slope[0], kernel.slope(q), 2e-4) << name;
        }
        EXPECT_EQ(kernel.value(1), 0) << name;
        EXPECT_EQ(kernel.slope(1), 0) << name;
    }
}

}  // namespace
}  // namespace periastron
