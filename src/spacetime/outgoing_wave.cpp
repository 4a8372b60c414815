#include "spacetime/outgoing_wave.hpp"

#include <algorithm>

#include "base/vec.hpp"

namespace periastron::bssn {
namespace {

using Complex = std::complex<double>;

/// No sphere counts as nearer than a mass, since the waves end at the horizon.
double areal_radius(double radius, double mass) {
    return std::max(radius, mass) * square(1 + mass / (2 * std::max(radius, mass)));
}

/// Regge and Wheeler's outgoing function is F exp(iω(t - r*)).
struct Envelope {
    double harmonic;  ///< l (l + 1)
    double mass;
    Complex turn;  ///< -2iω

    [[nodiscard]] Complex bend(double r, const Complex& value, const Complex& slope) const {
        return ((harmonic - 6 * mass / r) / (r * r) * value - (turn + 2 * mass / (r * r)) * slope) / (1 - 2 * mass / r);
    }

    /// F and F', by their asymptotic series.
    [[nodiscard]] OdeState far_away(double r) const {
        Complex before = 0;
        Complex term = 1;
        Complex value = 0;
        Complex slope = 0;
        for (int n = 0; n < 24; ++n) {
            value += term;
            slope -= n / r * term;
            const Complex next =
                -((harmonic - n * (n + 1)) * term + 2 * mass / r * (n * n - 4) * before) / (turn * ((n + 1) * r));
            before = std::exchange(term, next);
        }
        return {value.real(), value.imag(), slope.real(), slope.imag()};
    }
};

}  // namespace

double delay_to(double radius, double mass) {
    const double r = areal_radius(radius, mass);
    return r + 2 * mass * std::log(r / (2 * mass) - 1);
}

Complex gain_to_infinity(int degree, double frequency, double radius, double mass, double tolerance) {
    const double r = areal_radius(radius, mass);
    const Envelope envelope{degree * (degree + 1.0), mass, {0, -2 * frequency}};
    const double far = std::max(r, 40 / std::abs(frequency));
    OdeState state = envelope.far_away(far);
    const auto rate = [&](const OdeState& y, OdeState& change, double inward) {
        const Complex bend = envelope.bend(-inward, {y[0], y[1]}, {y[2], y[3]});
        change = {-y[2], -y[3], -bend.real(), -bend.imag()};
    };
    if (far > r) advance_ode(rate, state, -far, -r, tolerance);

    // Chandrasekhar's transformation: Ψ₄ is two outgoing derivatives of r times that function.
    const Complex value{state[0], state[1]};
    const Complex slope{state[2], state[3]};
    const double redshift = 1 - 2 * mass / r;
    const Complex k = envelope.turn / redshift;
    const Complex wave = 2.0 * slope + r * envelope.bend(r, value, slope) + 2.0 * k * (value + r * slope) +
                         k * (k - 2 * mass / (r * r * redshift)) * r * value;
    return square(envelope.turn) * r * r / (radius * redshift * wave);
}

GainTable::GainTable(int degree, double radius, double mass) : degree_(degree), radius_(radius) {
    constexpr int steps = 400;
    for (int i = 0; i <= steps; ++i) {
        const double u = std::clamp(1.0 * i / steps, 1e-4, 1 - 1e-7);
        inverses_.push_back(std::pow(u, degree + 2) /
                            gain_to_infinity(degree, u / (1 - u) / radius, radius, mass, 1e-7));
    }
}

Complex GainTable::operator()(double frequency) const {
    const auto steps = static_cast<double>(inverses_.size() - 1);
    const double u = 1 - 1 / (1 + std::abs(frequency) * radius_);
    const auto below = static_cast<std::size_t>(std::min(u * steps, steps - 1));
    const Complex gain = std::pow(u, degree_ + 2) / (inverses_[below] + (u * steps - static_cast<double>(below)) *
                                                                            (inverses_[below + 1] - inverses_[below]));
    return frequency < 0 ? std::conj(gain) : gain;
}

}  // namespace periastron::bssn
