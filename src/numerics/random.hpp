#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

#include "base/vec.hpp"

namespace periastron {

/// Seeded random numbers that are the same with every standard library, which its distributions are not.
class Random {
public:
    explicit Random(std::uint64_t seed) : engine_(seed) {}

    /// In [low, high).
    double uniform(double low = 0, double high = 1) {
        return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
    }

    /// Even in the logarithm.
    double logarithmic(double low, double high) { return low * std::pow(high / low, uniform()); }

    /// In the cube [-1, 1) along the first `dimensions` axes, and zero along the others.
    Vec3d in_cube(int dimensions = 3) {
        Vec3d point;
        for (int axis = 0; axis < dimensions; ++axis) point[axis] = uniform(-1, 1);
        return point;
    }

    Vec3d direction() {
        const double z = uniform(-1, 1);
        const double angle = uniform(0, 2 * std::numbers::pi);
        return {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z};
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace periastron
