/// Two bodies of equal mass on a circle, as series in x = (GMΩ/c³)^⅔ (Blanchet 2014).
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <ranges>

namespace periastron::post_newtonian {

inline constexpr double symmetric_ratio = 0.25;

/// The flux of energy over its leading term (32/5) ν² x⁵, to the order 3.5.
inline double flux_factor(double x) {
    constexpr double pi = std::numbers::pi;
    constexpr double nu = symmetric_ratio;
    if (x == 0) return 1;
    const double v = std::sqrt(x);
    const std::array terms{1.0,
                           0.0,
                           -1247.0 / 336 - 35 * nu / 12,
                           4 * pi,
                           -44711.0 / 9072 + nu * (9271.0 / 504 + nu * 65 / 18),
                           -pi * (8191.0 / 672 + 583 * nu / 24),
                           6643739519.0 / 69854400 + 16 * pi * pi / 3 -
                               1712.0 / 105 * (std::numbers::egamma + std::log(4 * v)) +
                               nu * (41 * pi * pi / 48 - 134543.0 / 7776 - nu * (94403.0 / 3024 + nu * 775 / 324)),
                           pi * (-16285.0 / 504 + nu * (214745.0 / 1728 + nu * 193385 / 3024))};
    double flux = 0;
    for (const double term : terms | std::views::reverse) flux = flux * v + term;
    return flux;
}

/// Kepler's separation over that in the coordinates of Arnowitt, Deser and Misner, to the second order.
inline double closeness(double x) { return 1 + x * (1 - symmetric_ratio / 3 + x * (1.25 - 43 * symmetric_ratio / 24)); }

}  // namespace periastron::post_newtonian
