/// Slope limiters: symmetric means of two slopes that vanish where their signs differ.
#pragma once

#include "base/lanes.hpp"
#include "hydro/scheme.hpp"

namespace periastron {

template <class Scalar>
HWY_INLINE Lanes<Scalar> limited(SlopeLimiter limiter, const Lanes<Scalar>& x,
                                 const std::type_identity_t<Lanes<Scalar>>& y) {
    using Real = Lanes<Scalar>;
    if (limiter == SlopeLimiter::van_albada) {
        // The ε of van Albada et al. (1982) has the units of a slope. Its limit ε → 0 is the same in all units.
        return max(x * y, 0) * (x + y) * rough_inverse(multiply_add(y, y, x * x + tiny<Scalar>));
    }
    if (limiter == SlopeLimiter::van_leer) return select(x * y > 0, 2 * x * y / (x + y), 0);
    const Real minmod = max(min(x, y), 0) + min(max(x, y), 0);
    if (limiter == SlopeLimiter::minmod) return minmod;
    return copysign(min(2 * abs(minmod), 0.5 * abs(x + y)), minmod);
}

}  // namespace periastron
