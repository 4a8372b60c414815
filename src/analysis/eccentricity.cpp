#include "analysis/eccentricity.hpp"

#include <numbers>

#include "numerics/cholesky.hpp"

namespace periastron {
namespace {

/// In masses: the coordinates take this time to catch up with the bodies.
constexpr double settling_time = 110;
constexpr double fitted_periods = 1.25;
/// If the frequency rises by more in the fit, the cubic's error passes for an eccentricity of 5e-4.
constexpr double largest_rise = 1.25;
constexpr double largest_eccentricity = 0.05;

double velocity_squared(const Inspiral& inspiral, double frequency) {
    return std::cbrt(square(inspiral.mass * frequency));
}

/// The radial frequency over the orbital one, to two post-Newtonian orders. The last term is that of equal masses.
double radial_share(const Inspiral& inspiral, double frequency) {
    const double x = velocity_squared(inspiral, frequency);
    return std::sqrt(std::max(1 - 6 * x + 8 * inspiral.spin * x * std::sqrt(x) + 3.5 * x * x, 0.01));
}

/// From the start, without jumps.
std::vector<double> turned_angles(const Inspiral& inspiral) {
    std::vector<double> turned(inspiral.angles.size());
    for (std::size_t i = 1; i < turned.size(); ++i)
        turned[i] = turned[i - 1] + std::remainder(inspiral.angles[i] - inspiral.angles[i - 1], 2 * std::numbers::pi);
    return turned;
}

/// The entries from the first up to, and without, the second. There are none if the inspiral ends before.
std::pair<std::size_t, std::size_t> fitted_part(const Inspiral& inspiral, const std::vector<double>& turned) {
    const std::vector<double>& times = inspiral.times;
    const std::size_t first = std::ranges::lower_bound(times, settling_time * inspiral.mass) - times.begin();
    for (std::size_t last = first + 1; last < times.size(); ++last) {
        const double angle = turned[last] - turned[first];
        if (angle * radial_share(inspiral, angle / (times[last] - times[first])) >
            2 * std::numbers::pi * fitted_periods)
            return {first, last};
    }
    return {};
}

}  // namespace

bool Inspiral::is_long_enough() const { return fitted_part(*this, turned_angles(*this)).second > 0; }

std::optional<Eccentricity> Eccentricity::of(const Inspiral& inspiral) {
    const std::vector<double> turned = turned_angles(inspiral);
    const auto [first, last] = fitted_part(inspiral, turned);
    if (last == 0) return std::nullopt;

    // The cubic's coefficients, and the eccentricity times the cosine and the sine of the first radial phase.
    using Terms = std::array<double, 6>;
    Terms fit{0, inspiral.times[last]};
    const auto frequency_at = [&](double u) { return turned[last] / (fit[1] + u * (2 * fit[2] + u * 3 * fit[3])); };
    for (int round = 0; round < 4; ++round) {
        std::array<Terms, 6> products{};
        Terms sums{};
        double phase = 0;
        for (std::size_t i = 1; i < last; ++i) {
            const double u = turned[i] / turned[last];
            const double frequency = frequency_at(u);
            const double share = radial_share(inspiral, frequency);
            phase += share * (turned[i] - turned[i - 1]);
            if (i < first) continue;
            const double delay = -2 * std::pow(frequency_at(0) / frequency, 19.0 / 18) / (share * frequency);
            const Terms terms{1, u, u * u, u * u * u, delay * std::sin(phase), delay * std::cos(phase)};
            for (int j = 0; j < 6; ++j) {
                sums[j] += terms[j] * inspiral.times[i];
                for (int k = 0; k <= j; ++k) products[j][k] += terms[j] * terms[k];
            }
        }
        Cholesky<double> normal;
        normal.factorise(6, [&](int j, int k) -> const double& { return products[j][k]; }, 1e-14);
        normal.solve(sums.data());
        fit = sums;
    }

    const double frequency = frequency_at(0);
    const double value = std::hypot(fit[4], fit[5]);
    const double rise = frequency_at(1) / frequency;
    if (!(value <= largest_eccentricity && rise > 1 / largest_rise && rise < largest_rise)) return std::nullopt;
    // As for a geodesic about Schwarzschild's hole.
    const double x = velocity_squared(inspiral, frequency);
    const double share = radial_share(inspiral, frequency);
    return Eccentricity{value, 1 - fit[4] * square(share) / (2 * (1 - 3 * x)),
                        -fit[5] * share * std::sqrt(x) * (1 - 2 * x) / (1 - 3 * x)};
}

}  // namespace periastron
