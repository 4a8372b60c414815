/// The three families of smoothing kernels, without normalisation. A shape gives its value and slope for 0 ≤ q ≤ 1,
/// where q is the distance in support radii; both must vanish at q = 1.
#pragma once

#include <array>
#include <numbers>

#include "base/lanes.hpp"

namespace periastron {

/// The sum of coefficient[i] xⁱ.
template <class Real, std::size_t Size>
HWY_INLINE Real polynomial(const std::array<double, Size>& coefficient, const Real& x) {
    Real result = coefficient[Size - 1];
#pragma GCC unroll 16
    for (std::size_t i = Size - 1; i > 0; --i) result = result * x + coefficient[i - 1];
    return result;
}

/// The B-spline M_n, stretched to a support of one (Schoenberg 1946).
template <int Order>
struct BSpline {
    /// The sum over k of (-1)^k C(n, k) (1 - 2k/n - q)₊^Exponent.
    template <int Exponent, class Real>
    HWY_INLINE static Real truncated_powers(const Real& q) {
        Real total = 0;
        double binomial = 1;
#pragma GCC unroll 8
        for (int k = 0; 2 * k < Order; ++k) {
            total += binomial * power<Exponent>(max(1 - 2.0 * k / Order - q, Real{0}));
            binomial *= -(Order - k) / (k + 1.0);
        }
        return total;
    }
    template <class Real>
    HWY_INLINE static Real value(const Real& q) {
        return truncated_powers<Order - 1>(q);
    }
    template <class Real>
    HWY_INLINE static Real slope(const Real& q) {
        return (1 - Order) * truncated_powers<Order - 2>(q);
    }
};

/// The harmonic-like kernel (sin πq / πq)ⁿ (Cabezón, García-Senz & Relaño 2008).
template <int Exponent>
struct Sinc {
    /// The power series in q² of sinc / (1 - q²), which keeps the zero at q = 1 exact.
    template <std::size_t Terms>
    static constexpr std::array<double, Terms> series = [] {
        std::array<double, Terms> coefficient{};
        double term = 1;
        for (std::size_t k = 0; k < Terms; ++k) {
            coefficient[k] = (k == 0 ? 0 : coefficient[k - 1]) + term;
            term *= -std::numbers::pi * std::numbers::pi / static_cast<double>((2 * k + 2) * (2 * k + 3));
        }
        return coefficient;
    }();
    /// The series of the derivative of sinc with respect to q².
    template <std::size_t Terms>
    static constexpr std::array<double, Terms> derivative_series = [] {
        std::array<double, Terms> coefficient{};
        for (std::size_t k = 0; k < Terms; ++k) {
            coefficient[k] =
                static_cast<double>(k + 1) * ((k + 1 < Terms ? series<Terms>[k + 1] : 0) - series<Terms>[k]);
        }
        return coefficient;
    }();
    template <class Real>
    static constexpr std::size_t terms = std::is_same_v<Real, Lanes<float>> ? 8 : 13;

    template <class Real>
    HWY_INLINE static Real sinc(const Real& q) {
        return (1 - q * q) * polynomial(series<terms<Real>>, q * q);
    }
    template <class Real>
    HWY_INLINE static Real value(const Real& q) {
        return power<Exponent>(sinc(q));
    }
    template <class Real>
    HWY_INLINE static Real slope(const Real& q) {
        return 2 * Exponent * q * power<Exponent - 1>(sinc(q)) * polynomial(derivative_series<terms<Real>>, q * q);
    }
};

/// (1 - q)^Exponent times a polynomial with the given coefficients (Wendland 1995).
template <int Exponent, int... Coefficient>
struct Wendland {
    static constexpr std::size_t size = sizeof...(Coefficient);
    static constexpr std::array<double, size> factor{Coefficient...};
    /// The slope is q (1 - q)^(Exponent - 1) times this polynomial.
    static constexpr std::array<double, size - 1> slope_factor = [] {
        std::array<double, size - 1> coefficient{};
        for (std::size_t k = 1; k < size; ++k) {
            const auto order = static_cast<double>(k);
            coefficient[k - 1] = (k + 1 < size ? (order + 1) * factor[k + 1] : 0) - (Exponent + order) * factor[k];
        }
        return coefficient;
    }();

    template <class Real>
    HWY_INLINE static Real value(const Real& q) {
        return power<Exponent - 1>(1 - q) * ((1 - q) * polynomial(factor, q));
    }
    template <class Real>
    HWY_INLINE static Real slope(const Real& q) {
        return power<Exponent - 1>(1 - q) * (q * polynomial(slope_factor, q));
    }
};

}  // namespace periastron
