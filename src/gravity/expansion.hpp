/// Cartesian expansions of the potential (Dehnen 2002, 2014), for any number type.
///
/// A multipole is a polynomial in the derivatives (∂x, ∂y, ∂z) that acts on 1/r, and a local expansion is a list of the
/// potential's derivatives. Since ∂z² = -∂x² - ∂y² outside the sources, only the 2n + 1 terms of order n with at most
/// one ∂z are kept. All operations are then made of three: `translation`, `multiply` and `contract`.
#pragma once

#include <array>

#include "base/lanes.hpp"

namespace periastron::expansion {

/// The total order of an interaction. Cutting sink and source together at this order is what conserves momentum.
inline constexpr int order = 5;

constexpr int terms_below(int degree) { return degree * degree; }
constexpr int terms_through(int degree) { return terms_below(degree + 1); }

template <class T, int Degree>
using Series = std::array<T, terms_through(Degree)>;
/// The highest multipoles would act on the potential alone, so they are left out.
template <class T>
using Multipole = Series<T, order - 1>;
template <class T>
using Local = Series<T, order>;

struct Powers {
    int x, y, z;
    [[nodiscard]] constexpr int degree() const { return x + y + z; }
    /// The place in a series, for z ≤ 1.
    [[nodiscard]] constexpr int index() const { return terms_below(degree()) + z * (degree() + 1) + y; }
};

inline constexpr auto powers = [] {
    std::array<Powers, terms_through(order)> all{};
    for (int degree = 0; degree <= order; ++degree) {
        for (int z = 0; z <= 1; ++z) {
            for (int y = 0; y + z <= degree; ++y) all[Powers{degree - y - z, y, z}.index()] = {degree - y - z, y, z};
        }
    }
    return all;
}();

/// Calls `body(i)` for From ≤ i < To with i a constant, so that the tables above cost nothing at run time.
template <int From, int To, class Body>
HWY_INLINE void unrolled(const Body& body) {
    if constexpr (From < To) {
        body(std::integral_constant<int, From>{});
        unrolled<From + 1, To>(body);
    }
}

/// The derivative with the powers of terms A and B together.
template <int A, int B, class T, std::size_t Size>
HWY_INLINE T joint_term(const std::array<T, Size>& derivatives) {
    constexpr Powers p{powers[A].x + powers[B].x, powers[A].y + powers[B].y, powers[A].z + powers[B].z};
    if constexpr (p.z < 2) {
        return derivatives[p.index()];
    } else {
        return -(derivatives[Powers{p.x + 2, p.y, 0}.index()] + derivatives[Powers{p.x, p.y + 2, 0}.index()]);
    }
}

/// Adds `value` times the product of terms A and B to a polynomial.
template <int A, int B, class T, std::size_t Size>
HWY_INLINE void add_joint_term(std::array<T, Size>& polynomial, const T& value) {
    constexpr Powers p{powers[A].x + powers[B].x, powers[A].y + powers[B].y, powers[A].z + powers[B].z};
    if constexpr (p.z < 2) {
        polynomial[p.index()] += value;
    } else {
        polynomial[Powers{p.x + 2, p.y, 0}.index()] -= value;
        polynomial[Powers{p.x, p.y + 2, 0}.index()] -= value;
    }
}

/// exp(shift · ∂), the operator that moves a field's origin.
template <int Degree, class T>
HWY_INLINE Series<T, Degree> translation(const Vec3<T>& shift) {
    Series<T, Degree> series{};
    series[0] = 1;
    unrolled<0, terms_below(Degree)>([&](auto i) {
        const Vec3<T> step = (1.0 / (powers[i].degree() + 1)) * shift;
        add_joint_term<i, 1>(series, step.x * series[i]);
        add_joint_term<i, 2>(series, step.y * series[i]);
        add_joint_term<i, 3>(series, step.z * series[i]);
    });
    return series;
}

/// Adds the product of two polynomials to a third.
template <class T>
HWY_INLINE void multiply(const Multipole<T>& a, const Multipole<T>& b, Multipole<T>& total) {
    unrolled<0, terms_through(order - 1)>([&]<int I>(std::integral_constant<int, I>) {
        unrolled<0, terms_through(order - 1 - powers[I].degree())>(
            [&](auto j) { add_joint_term<I, j>(total, a[I] * b[j]); });
    });
}

/// Derivative N of the field that results when a polynomial acts on the field with these `derivatives`.
template <int N, bool HasDipole = true, class T, std::size_t Size, class U>
HWY_INLINE T contract(const std::array<T, Size>& polynomial, const Local<U>& derivatives) {
    constexpr int end = std::min<int>(Size, terms_through(order - powers[N].degree()));
    T total = polynomial[0] * derivatives[N];
    unrolled<HasDipole ? 1 : terms_through(1), end>(
        [&](auto m) { total += polynomial[m] * joint_term<N, m>(derivatives); });
    return total;
}

/// The derivatives of 1/r at a unit vector. They follow from differentiating r² ∂(1/r) = -r (1/r) by Leibniz's rule.
template <class T>
HWY_INLINE Local<T> derivatives_of_inverse_distance(const Vec3<T>& e) {
    Local<T> d;
    d[0] = 1;
    unrolled<1, terms_through(order)>([&]<int I>(std::integral_constant<int, I>) {
        static constexpr Powers p = powers[I];
        constexpr std::array n{p.x, p.y, p.z};
        // The last derivative is taken along an axis with few of them, which gives the shortest formula.
        constexpr int last = p.z > 0 ? 2 : p.y > 0 && (p.x == 0 || p.y < p.x) ? 1 : 0;
        const auto lowered = [&](int axis, int by) -> const T& {
            return d[Powers{p.x - (axis == 0 ? by : 0), p.y - (axis == 1 ? by : 0), p.z - (axis == 2 ? by : 0)}
                         .index()];
        };
        T value = ((1 - 2 * n[last]) * e[last]) * lowered(last, 1);
        unrolled<0, 3>([&]<int Axis>(std::integral_constant<int, Axis>) {
            constexpr int count = std::array{p.x, p.y, p.z}[Axis];
            if constexpr (Axis != last && count > 0) value -= (2 * count * e[Axis]) * lowered(Axis, 1);
            if constexpr (count > 1) value -= (count - 1) * (Axis == last ? count - 1 : count) * lowered(Axis, 2);
        });
        d[I] = value;
    });
    return d;
}

}  // namespace periastron::expansion
