#include "numerics/sphere.hpp"

#include <numbers>

#include "numerics/calculus.hpp"

namespace periastron {

std::vector<Direction> sphere_directions(int rings) {
    constexpr double pi = std::numbers::pi;
    const GaussRule rule(rings);
    std::vector<Direction> directions;
    for (int ring = 0; ring < rings; ++ring) {
        const double cosine = 2 * rule.nodes[ring] - 1;
        const double polar = std::acos(cosine);
        const double sine = std::sin(polar);
        const double weight = 2 * pi / rings * rule.weights[ring];
        for (int point = 0; point < 2 * rings; ++point) {
            const double azimuth = pi * (point + 0.5) / rings;
            const Vec3d across{std::cos(azimuth), std::sin(azimuth), 0};
            directions.push_back({sine * across + Vec3d{0, 0, cosine},
                                  cosine * across - Vec3d{0, 0, sine},
                                  {-across.y, across.x, 0},
                                  polar,
                                  azimuth,
                                  weight});
        }
    }
    return directions;
}

std::complex<double> spherical_harmonic(int spin, int l, int m, const Direction& direction) {
    if (l < std::abs(spin)) return 0;
    const auto factorial = [](int n) { return std::tgamma(n + 1); };
    const auto sign = [](int power) { return power % 2 == 0 ? 1 : -1; };
    double total = 0;
    for (int r = std::max(0, m - spin); r <= std::min(l - spin, l + m); ++r) {
        const int power = 2 * r + spin - m;
        total += sign(l - r - spin + m) * std::pow(std::cos(direction.polar / 2), power) *
                 std::pow(std::sin(direction.polar / 2), 2 * l - power) /
                 (factorial(r) * factorial(l - spin - r) * factorial(r + spin - m) * factorial(l + m - r));
    }
    const double norm = std::sqrt(factorial(l + m) * factorial(l - m) * factorial(l + spin) * factorial(l - spin) *
                                  (2 * l + 1) / (4 * std::numbers::pi));
    return norm * total * std::polar(1.0, m * direction.azimuth);
}

}  // namespace periastron
