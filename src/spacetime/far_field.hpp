/// What spheres about the origin tell of all that lies within. They must be in vacuum.
#pragma once

#include <complex>

#include "spacetime/probe.hpp"

namespace periastron::bssn {

struct FarField {
    static constexpr int highest_degree = 4;
    static constexpr int modes = (highest_degree + 1) * (highest_degree + 1) - 4;

    double mass = 0;  ///< ADM's, in the conformal form, which is exact for a star at rest
    Vec3d angular_momentum{};
    /// r Ψ₄ in harmonics of spin -2, by rising l from 2 and rising m. It is the second derivative of r (h₊ - i h×).
    std::array<std::complex<double>, modes> waves{};

    /// Collective.
    static FarField on_sphere(Probe& probe, double radius);

    /// The tortoise coordinate of a sphere about a mass.
    static double delay_to(double radius, double mass) {
        return radius + mass + 2 * mass * std::log((radius + mass) / (2 * mass) - 1);
    }

    /// An outgoing multipole exp(iωt) of r Ψ₄ at infinity, over that on a sphere about a mass. It is exact in flat
    /// space, and has the first order of the mass in the radius and the redshift (Nakano et al. 2015).
    static std::complex<double> gain_to_infinity(int degree, double frequency, double radius, double mass);
};

}  // namespace periastron::bssn
