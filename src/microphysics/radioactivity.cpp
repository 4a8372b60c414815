#include "microphysics/radioactivity.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "numerics/interpolation.hpp"

namespace periastron {

double radioactive_power(double age) {
    // This is 1/2 - atan((t - 1.3)/0.11)/π, which would cancel at late times.
    return 4e18 * std::pow(std::atan2(0.11, age - 1.3) / std::numbers::pi, 1.3);
}

double thermalisation(double mass, double speed, double days) {
    constexpr std::array masses{1e-3, 5e-3, 1e-2, 5e-2};
    constexpr std::array speeds{0.1, 0.2, 0.3};
    using Table = std::array<std::array<double, speeds.size()>, masses.size()>;
    const auto look_up = [&](const Table& table) {
        std::array<double, masses.size()> at_speed{};
        for (std::size_t i = 0; i < masses.size(); ++i) at_speed[i] = interpolate(speeds, table[i], speed);
        return interpolate(masses, at_speed, mass);
    };
    const double a = look_up({{{2.01, 4.52, 8.16}, {0.81, 1.90, 3.20}, {0.56, 1.31, 2.19}, {0.27, 0.55, 0.95}}});
    const double b = look_up({{{0.28, 0.62, 1.19}, {0.19, 0.28, 0.45}, {0.17, 0.21, 0.31}, {0.10, 0.13, 0.15}}});
    const double d = look_up({{{1.12, 1.39, 1.52}, {0.86, 1.21, 1.39}, {0.74, 1.13, 1.32}, {0.60, 0.90, 1.13}}});
    const double x = 2 * b * std::pow(days, d);
    return 0.36 * (std::exp(-a * days) + (x > 0 ? std::log1p(x) / x : 1));
}

}  // namespace periastron
