#include "analysis/relativistic_tube.hpp"

#include <cmath>

#include "base/error.hpp"
#include "numerics/calculus.hpp"

namespace periastron {

double RelativisticTube::Gas::velocity() const { return std::tanh(rapidity); }

RelativisticTube::RelativisticTube(double gamma, const State& left, const State& right)
    : gamma_(gamma),
      left_{left.density, std::atanh(left.velocity), left.pressure},
      right_{right.density, std::atanh(right.velocity), right.pressure} {
    if (!std::isfinite(left_.rapidity + right_.rapidity))
        throw InputError("the velocities must be below that of light");
    const auto gap = [&](double logarithm) {
        return behind(1, std::exp(logarithm)).rapidity - behind(-1, std::exp(logarithm)).rapidity;
    };
    double high = std::log(left.pressure + right.pressure);
    const double low = high - 100;
    if (gap(low) >= 0) throw InputError("these states part so fast that they leave a vacuum");
    while (gap(high) < 0) high += 2;
    pressure_ = std::exp(find_root(gap, low, high));
}

double RelativisticTube::sound_speed(const Gas& gas) const {
    return std::sqrt(gamma_ * gas.pressure / (gas.density + gamma_ / (gamma_ - 1) * gas.pressure));
}

double RelativisticTube::characteristic(int side, const Gas& gas) const {
    return std::tanh(gas.rapidity + side * std::atanh(sound_speed(gas)));
}

RelativisticTube::Gas RelativisticTube::behind(int side, double p) const {
    const Gas& s = outer(side);
    if (p <= s.pressure) {
        const double root = std::sqrt(gamma_ - 1);
        const auto invariant = [&](const Gas& gas) { return 2 / root * std::atanh(sound_speed(gas) / root); };
        const Gas thinned{s.density * std::pow(p / s.pressure, 1 / gamma_), 0, p};
        return {thinned.density, s.rapidity + side * (invariant(thinned) - invariant(s)), p};
    }
    // Taub's adiabat, h² - h₀² = (h/n + h₀/n₀)(P - P₀), is a quadratic in x = h - 1.
    const double index = gamma_ / (gamma_ - 1);
    const double before = index * s.pressure / s.density;
    const double share = (p - s.pressure) / (index * p);
    const double constant = before * (2 + before) + (1 + before) / s.density * (p - s.pressure);
    const double x = 2 * constant / (2 - share + std::sqrt((2 - share) * (2 - share) + 4 * (1 - share) * constant));
    const double density = index * p / x;
    const double rise = density - s.density + (p - s.pressure) / (gamma_ - 1);  // of the energy density
    const double proper = std::sqrt(std::abs((p - s.pressure) * rise) / (s.density * (1 + before) * density * (1 + x)));
    return {density, s.rapidity + side * std::asinh(proper), p};
}

double RelativisticTube::plateau_edge(int side) const {
    const Gas& s = outer(side);
    const Gas inner = behind(side, pressure_);
    if (pressure_ <= s.pressure) return characteristic(side, inner);
    return (inner.density * std::sinh(inner.rapidity) - s.density * std::sinh(s.rapidity)) /
           (inner.density * std::cosh(inner.rapidity) - s.density * std::cosh(s.rapidity));
}

RelativisticTube::State RelativisticTube::at(double speed) const {
    const int side = speed < contact_speed() ? -1 : 1;
    Gas gas = outer(side);
    if (side * speed <= side * plateau_edge(side)) {
        gas = behind(side, pressure_);
    } else if (pressure_ < gas.pressure && side * speed < side * characteristic(side, gas)) {
        const auto miss = [&](double p) { return characteristic(side, behind(side, p)) - speed; };
        gas = behind(side, find_root(miss, pressure_, gas.pressure));
    }
    return {gas.density, gas.velocity(), gas.pressure};
}

}  // namespace periastron
