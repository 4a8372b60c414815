/// Index notation in three dimensions, for any number type. Each loop is written out when it is compiled.
#pragma once

#include "numerics/symmetric_matrix.hpp"

namespace periastron::tensors {

/// Over one index, or over two.
template <class Term>
HWY_INLINE auto sum_over(Term term) {
    if constexpr (std::is_invocable_v<Term, int>) {
        return term(0) + term(1) + term(2);
    } else {
        return sum_over([&](int k) { return term(k, 0) + term(k, 1) + term(k, 2); });
    }
}

template <class Entry>
HWY_INLINE auto vector_of(Entry entry) {
    return Vec3<decltype(entry(0))>{entry(0), entry(1), entry(2)};
}

template <class Entry>
HWY_INLINE auto symmetric_of(Entry entry) {
    return Symmetric<decltype(entry(0, 0))>{entry(0, 0), entry(0, 1), entry(0, 2),
                                            entry(1, 1), entry(1, 2), entry(2, 2)};
}

/// A^ij B_ij.
template <class T>
HWY_INLINE T contracted(const Symmetric<T>& a, const Symmetric<T>& b) {
    return a.xx * b.xx + a.yy * b.yy + a.zz * b.zz + 2 * (a.xy * b.xy + a.xz * b.xz + a.yz * b.yz);
}

/// The place of a component among the six of a `Symmetric`.
constexpr int pair_index(int i, int j) { return i + j + (i > 0 && j > 0 ? 1 : 0); }

}  // namespace periastron::tensors
