#include "stars/lane_emden.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace periastron {
namespace {

constexpr double pi = std::numbers::pi;

TEST(LaneEmden, IndexOneIsTheSineOverItsArgument) {
    const LaneEmden model(2);
    EXPECT_NEAR(model.surface(), pi, 1e-9);
    EXPECT_NEAR(model.k(), 2 / pi, 1e-9);
    EXPECT_NEAR(model.density(0.5), 0.5, 1e-6);
    EXPECT_NEAR(model.radius_enclosing(1 / pi), 0.5, 1e-6);
}

TEST(LaneEmden, HasChandrasekharsConstants) {
    EXPECT_NEAR(LaneEmden(5.0 / 3).surface(), 3.65375, 1e-5);
    EXPECT_NEAR(LaneEmden(5.0 / 3).mass_integral(), 2.71406, 1e-5);
    EXPECT_NEAR(LaneEmden(4.0 / 3).surface(), 6.89685, 1e-5);
    EXPECT_NEAR(LaneEmden(4.0 / 3).mass_integral(), 2.01824, 1e-5);
}

}  // namespace
}  // namespace periastron
