/// The gravity of a particle whose mass is spread like the kernel (Price & Monaghan 2007).
#pragma once

#include "numerics/edge_polynomial.hpp"
#include "numerics/kernel.hpp"

namespace periastron {

/// Inside the support a unit mass has the potential -(1 + depth)/H and the pull (1 + pull) r/H³. All three functions
/// of q vanish at q = 1, where the field becomes Newton's.
struct Softening {
    explicit Softening(const Kernel& kernel, double tolerance = 2e-5);

    EdgePolynomial pull;
    EdgePolynomial depth;
    EdgePolynomial response;  ///< H² times the derivative of the potential with respect to H
};

}  // namespace periastron
