#pragma once

#include <algorithm>
#include <span>

namespace periastron {

/// Linear interpolation in a table whose `x` rises; constant beyond its ends.
inline double interpolate(std::span<const double> x, std::span<const double> y, double at) {
    if (at <= x.front()) return y.front();
    if (at >= x.back()) return y.back();
    const std::size_t i = std::ranges::upper_bound(x, at) - x.begin();
    return y[i - 1] + (y[i] - y[i - 1]) * (at - x[i - 1]) / (x[i] - x[i - 1]);
}

/// Rises from 0 at x = 0 to 1 at x = 1, with two continuous derivatives.
inline double smooth_step(double x) {
    x = std::clamp(x, 0.0, 1.0);
    return x * x * x * (10 + x * (6 * x - 15));
}

}  // namespace periastron
