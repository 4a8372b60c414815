#include "analysis/riemann_solution.hpp"

#include <cmath>

#include "base/error.hpp"
#include "numerics/calculus.hpp"

namespace periastron {

RiemannSolution::RiemannSolution(double gamma, const State& left, const State& right)
    : gamma_(gamma), left_(left), right_(right) {
    const auto gap = [&](double p) { return velocity_behind(1, p) - velocity_behind(-1, p); };
    if (gap(0) >= 0) throw InputError("these states part so fast that they leave a vacuum");
    double high = left.pressure + right.pressure;
    while (gap(high) < 0) high *= 2;
    star_.pressure = find_root(gap, 0, high);
    star_.velocity = velocity_behind(1, star_.pressure);
}

double RiemannSolution::sound_speed(const State& state) const {
    return std::sqrt(gamma_ * state.pressure / state.density);
}

double RiemannSolution::velocity_behind(int side, double p) const {
    const State& s = outer(side);
    if (p > s.pressure)
        return s.velocity +
               side * (p - s.pressure) / std::sqrt(s.density * ((gamma_ + 1) * p + (gamma_ - 1) * s.pressure) / 2);
    return s.velocity +
           side * 2 * sound_speed(s) / (gamma_ - 1) * (std::pow(p / s.pressure, (gamma_ - 1) / (2 * gamma_)) - 1);
}

RiemannSolution::State RiemannSolution::plateau(int side) const {
    const double ratio = star_.pressure / outer(side).pressure;
    const double compression = ratio > 1 ? ((gamma_ + 1) * ratio + gamma_ - 1) / ((gamma_ - 1) * ratio + gamma_ + 1)
                                         : std::pow(ratio, 1 / gamma_);
    return {compression * outer(side).density, star_.velocity, star_.pressure};
}

double RiemannSolution::plateau_edge(int side) const {
    const State& s = outer(side);
    const State behind = plateau(side);
    if (behind.density <= s.density) return behind.velocity + side * sound_speed(behind);
    return (behind.density * behind.velocity - s.density * s.velocity) / (behind.density - s.density);
}

RiemannSolution::State RiemannSolution::at(double speed) const {
    const int side = speed < star_.velocity ? -1 : 1;
    const State& s = outer(side);
    if (side * speed < side * plateau_edge(side)) return plateau(side);
    if (star_.pressure > s.pressure || side * (speed - s.velocity) > sound_speed(s)) return s;
    const double c = (2 * sound_speed(s) + side * (gamma_ - 1) * (speed - s.velocity)) / (gamma_ + 1);
    const double thinning = std::pow(c / sound_speed(s), 2 / (gamma_ - 1));
    return {s.density * thinning, speed - side * c, s.pressure * std::pow(thinning, gamma_)};
}

}  // namespace periastron
