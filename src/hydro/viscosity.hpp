/// Artificial viscosity and conductivity between two particles. `approach` is the jump v_ab·ê_ab where it is negative,
/// and zero for receding particles.
#pragma once

#include "hydro/force.hpp"

namespace periastron {

/// Viscous pressure over density, Q/ρ (Monaghan & Gingold 1983), with h = H/2 and ε = 0.1.
template <class Real, class T>
HWY_INLINE Real viscous_pressure(const Gas<T>& gas, const Real& beta, const Real& approach, const Real& q) {
    const Real mu = approach * q / (2 * q * q + 0.005);
    return gas.alpha * mu * (beta * mu - gas.sound_speed);
}

/// The same for the pair as a whole, from a signal velocity (Monaghan 1997).
template <class Real, class T>
HWY_INLINE Real signal_viscosity(const Gas<Real>& a, const Gas<T>& b, const Real& beta, const Real& approach) {
    const Real signal_speed = 0.5 * (a.sound_speed + b.sound_speed) - beta * approach;
    return -0.5 * (a.alpha + b.alpha) * signal_speed * approach;
}

/// The speed of conduction that vanishes across a contact in pressure balance (Price 2008).
template <class Real, class T>
HWY_INLINE Real pressure_jump_speed(const Gas<Real>& a, const Gas<T>& b, const Real& inverse_mean_density) {
    const Real own = a.density * inverse_mean_density * a.pressure_over_density;
    const Real other = b.density * inverse_mean_density * b.pressure_over_density;
    // Written without a product in the difference, which a fused multiply-add would round unequally for a and b.
    return sqrt(max(own, other) - min(own, other));
}

}  // namespace periastron
