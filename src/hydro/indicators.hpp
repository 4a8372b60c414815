/// Telling compression from shear by the velocity gradient.
#pragma once

#include "base/lanes.hpp"

namespace periastron {

/// The limiter of Cullen & Dehnen (2010). `expansion` is the kernel mean of the sign of the divergence.
template <class Scalar>
Lanes<Scalar> cullen_dehnen_indicator(const Mat3<Lanes<Scalar>>& gradient, const Lanes<Scalar>& expansion,
                                      int dimensions) {
    using Real = Lanes<Scalar>;
    const Real divergence = trace(gradient);
    const Mat3<Real> strain = 0.5 * (gradient + transpose(gradient));
    const Real shear_squared = max(
        dot(strain.x, strain.x) + dot(strain.y, strain.y) + dot(strain.z, strain.z) - square(divergence) / dimensions,
        0);
    const Real compression = square(2 * power<4>(1 - expansion) * divergence);
    return compression / (compression + shear_squared + tiny<Scalar>);
}

}  // namespace periastron
