#include "analysis/michel_flow.hpp"

#include <cmath>

#include "base/lanes.hpp"
#include "numerics/calculus.hpp"

namespace periastron {

MichelFlow::MichelFlow(double gamma, double sonic_radius) : gamma_(gamma), sonic_radius_(sonic_radius) {
    const double sound_squared = 1 / (2 * sonic_radius - 3);
    sonic_ = {1, sound_squared / (gamma * (gamma - 1 - sound_squared)), std::sqrt(0.5 / sonic_radius)};
}

MichelFlow::State MichelFlow::with_inflow(double radius, double inflow) const {
    const double density = sonic_.inflow / inflow * square(sonic_radius_ / radius);
    return {density, sonic_.energy * std::pow(density, gamma_ - 1), inflow};
}

MichelFlow::State MichelFlow::at(double radius) const {
    const auto bernoulli = [&](double r, const State& s) {
        return square(1 + gamma_ * s.energy) * (1 - 2 / r + square(s.inflow));
    };
    const auto excess = [&](double inflow) {
        return bernoulli(radius, with_inflow(radius, inflow)) - bernoulli(sonic_radius_, sonic_);
    };
    // Of the two roots, that faster than at the sonic radius holds within it, and the slower without.
    if (excess(sonic_.inflow) >= 0) return with_inflow(radius, sonic_.inflow);
    double far = sonic_.inflow;
    while (excess(far) < 0) far *= radius < sonic_radius_ ? 2 : 0.5;
    return with_inflow(radius, find_root(excess, std::min(far, sonic_.inflow), std::max(far, sonic_.inflow)));
}

}  // namespace periastron
