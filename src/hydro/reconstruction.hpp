/// The jumps between two particles that dissipation acts on: as they are, or after both sides have been extrapolated to
/// the midpoint with limited slopes (Frontiere, Raskin & Owen 2017; Rosswog 2020).
#pragma once

#include "hydro/fields.hpp"
#include "hydro/slope_limiters.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {

/// The part of a jump that a smooth flow accounts for.
template <class Real>
struct SmoothPart {
    Real velocity;  ///< along the pair
    Real energy;
};

template <Reconstruction kind, class Scalar>
HWY_INLINE SmoothPart<Lanes<Scalar>> smooth_part(SlopeLimiter limiter, const Slopes<Lanes<Scalar>>& a,
                                                 const Slopes<Scalar>& b, const Pair<Scalar>& pair) {
    const auto& e = pair.direction;
    if constexpr (kind == Reconstruction::projected) {
        return {pair.distance * limited(limiter, dot(e, a.velocity * e), dot(e, b.velocity * e)),
                pair.distance * limited(limiter, dot(e, a.energy), dot(e, b.energy))};
    } else {
        return {dot(e, limited(limiter, a.velocity, b.velocity) * pair.offset),
                dot(limited(limiter, a.energy, b.energy), pair.offset)};
    }
}

/// What is left of a jump without its smooth part. It neither grows nor changes sign, so dissipation always raises the
/// entropy.
template <class Real>
HWY_INLINE Real remaining_jump(const Real& jump, const Real& smooth) {
    return clamp(jump - smooth, min(jump, 0), max(jump, 0));
}

}  // namespace periastron
