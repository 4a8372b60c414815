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
};

}  // namespace periastron::bssn
