/// A correction of the kernel's gradient that keeps it along the pair. docs/methods.md has the derivation.
#pragma once

#include "hydro/rows.hpp"

namespace periastron {

/// The matrix K in G = (1 + ê·Kê) ∇W, from the moments Σ X_b ∇W ⊗ r_ab in any unit.
template <class Scalar>
HWY_INLINE Correction<Lanes<Scalar>> radial_correction(const Symmetric<Lanes<Scalar>>& moments, int dimensions) {
    using Real = Lanes<Scalar>;
    // A larger anisotropy is that of a surface or a shock, and no error of the particles' order.
    constexpr double largest_anisotropy = 0.1;

    const Mask<Scalar> has_neighbours = abs(moments.trace()) > tiny<Scalar>;
    Symmetric<Real> anisotropy = moments.scaled(select(has_neighbours, dimensions / moments.trace(), 0));
    anisotropy.xx -= 1;
    if (dimensions > 1) anisotropy.yy -= 1;
    if (dimensions > 2) anisotropy.zz -= 1;
    const Real size = sum_of_squares(anisotropy.full()) / square(largest_anisotropy);
    return {anisotropy.scaled(-0.5 * (dimensions + 2) / (1 + size * size))};
}

}  // namespace periastron
