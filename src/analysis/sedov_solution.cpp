#include "analysis/sedov_solution.hpp"

#include <cmath>

#include "numerics/calculus.hpp"
#include "numerics/interpolation.hpp"
#include "numerics/kernel.hpp"

namespace periastron {

SedovSolution::SedovSolution(int dimensions, double gamma, double energy, double ambient_density)
    : dimensions_(dimensions), ambient_density_(ambient_density) {
    // With x = r/R the state is v/Ṙ, ln(ρ/ρ₀), ln(P/ρ₀Ṙ²) and the energy integral from the shock inwards.
    const double deceleration = -dimensions / 2.0;  // R R̈ / Ṙ²
    const OdeRate rate = [&](const OdeState& y, OdeState& slope, double x) {
        const double v = y[0];
        const double drift = v - x;
        const double temperature = std::exp(y[2] - y[1]);
        const double spreading = (dimensions - 1) * v / x;
        const double dv = (temperature * (gamma * spreading + 2 * deceleration) - deceleration * v * drift) /
                          (drift * drift - gamma * temperature);
        const double compression = -(dv + spreading) / drift;
        slope = {dv, compression, gamma * compression - 2 * deceleration / drift,
                 -(std::exp(y[1]) * v * v / 2 + std::exp(y[2]) / (gamma - 1)) * std::pow(x, dimensions - 1)};
    };
    OdeState state{2 / (gamma + 1), std::log((gamma + 1) / (gamma - 1)), std::log(2 / (gamma + 1)), 0};
    constexpr int points = 4000;
    constexpr double core = 0.02;  // within it the gas has next to no mass, and an even pressure
    for (auto* table : {&radius_, &compression_, &velocity_, &pressure_}) table->resize(points + 1);
    for (int i = points; i >= 0; --i) {
        radius_[i] = core + (1 - core) * i / points;
        if (i < points) advance_ode(rate, state, radius_[i + 1], radius_[i]);
        velocity_[i] = state[0];
        compression_[i] = std::exp(state[1]);
        pressure_[i] = std::exp(state[2]);
    }
    const double integral = unit_ball_volume(dimensions) *
                            (dimensions * state[3] + std::exp(state[2]) / (gamma - 1) * std::pow(core, dimensions));
    const double exponent = 2.0 / (dimensions + 2);
    radius_at_unit_time_ = std::pow(energy / (ambient_density * integral * exponent * exponent), exponent / 2);
}

double SedovSolution::shock_radius(double time) const {
    return radius_at_unit_time_ * std::pow(time, 2.0 / (dimensions_ + 2));
}

double SedovSolution::shock_speed(double time) const { return 2 * shock_radius(time) / ((dimensions_ + 2) * time); }

double SedovSolution::density(double radius, double time) const {
    const double x = radius / shock_radius(time);
    return ambient_density_ * (x > 1 ? 1 : interpolate(radius_, compression_, x));
}

double SedovSolution::velocity(double radius, double time) const {
    const double x = radius / shock_radius(time);
    return x > 1 ? 0 : shock_speed(time) * std::min(x / radius_[0], 1.0) * interpolate(radius_, velocity_, x);
}

double SedovSolution::pressure(double radius, double time) const {
    const double x = radius / shock_radius(time);
    return x > 1 ? 0 : ambient_density_ * square(shock_speed(time)) * interpolate(radius_, pressure_, x);
}

}  // namespace periastron
