/// Elementary functions on lanes. They are apart from lanes.hpp because they are slow to compile.
#pragma once

#include "base/lanes.hpp"
// Highway's functions need the targets that lanes.hpp has chosen.
#include <hwy/contrib/math/math-inl.h>

namespace periastron {

/// For positive x.
template <class Scalar>
Lanes<Scalar> pow(const Lanes<Scalar>& x, double exponent) {
    const typename Registers<Scalar>::Tag tag;
    return Registers<Scalar>::template map<Lanes<Scalar>>(
        [&](auto part) {
            return simd::Exp(tag, simd::Mul(simd::Set(tag, static_cast<Scalar>(exponent)), simd::Log(tag, part)));
        },
        x);
}

}  // namespace periastron
