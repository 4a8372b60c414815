/// Elementary functions on lanes. They are apart from lanes.hpp because they are slow to compile.
#pragma once

#include "base/lanes.hpp"
// Highway's functions need the targets that lanes.hpp has chosen.
#include <hwy/contrib/math/math-inl.h>

namespace periastron {

#define PERIASTRON_FUNCTION(name, operation)                                                        \
    template <class Scalar>                                                                         \
    Lanes<Scalar> name(const Lanes<Scalar>& x) {                                                    \
        return Registers<Scalar>::template map<Lanes<Scalar>>(                                      \
            [](auto part) { return simd::operation(typename Registers<Scalar>::Tag{}, part); }, x); \
    }
PERIASTRON_FUNCTION(exp, Exp)
PERIASTRON_FUNCTION(expm1, Expm1)
PERIASTRON_FUNCTION(atan, Atan)
PERIASTRON_FUNCTION(log1p, Log1p)
/// For positive x.
PERIASTRON_FUNCTION(log, Log)
#undef PERIASTRON_FUNCTION

/// For positive x.
template <class Scalar, class Exponent>
Lanes<Scalar> pow(const Lanes<Scalar>& x, const Exponent& exponent) {
    return exp(exponent * log(x));
}

}  // namespace periastron
