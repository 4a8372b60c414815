/// Automatic differentiation: numbers on lanes that carry their gradient through a calculation.
#pragma once

#include "base/lanes.hpp"

namespace periastron {

struct Dual {
    Wide value;
    Vec3<Wide> slope;

    Dual() = default;
    /// Implicit, like that of a built-in number.
    Dual(double constant) : value(constant) {}
    Dual(const Wide& value, const Vec3<Wide>& slope) : value(value), slope(slope) {}

    /// The coordinates of a point, as the variables to differentiate by.
    static Vec3<Dual> variables(const Vec3<Wide>& at) {
        return {{at.x, {1, 0, 0}}, {at.y, {0, 1, 0}}, {at.z, {0, 0, 1}}};
    }

    HWY_INLINE friend Dual operator-(const Dual& a) { return {-a.value, -a.slope}; }
    HWY_INLINE friend Dual operator+(const Dual& a, const Dual& b) { return {a.value + b.value, a.slope + b.slope}; }
    HWY_INLINE friend Dual operator-(const Dual& a, const Dual& b) { return {a.value - b.value, a.slope - b.slope}; }
    HWY_INLINE friend Dual operator*(const Dual& a, const Dual& b) {
        return {a.value * b.value, a.value * b.slope + b.value * a.slope};
    }
    HWY_INLINE friend Dual operator/(const Dual& a, const Dual& b) {
        const Wide inverse = 1 / b.value;
        const Wide ratio = a.value * inverse;
        return {ratio, inverse * (a.slope - ratio * b.slope)};
    }
    HWY_INLINE Dual& operator+=(const Dual& other) { return *this = *this + other; }
    HWY_INLINE friend Dual sqrt(const Dual& a) {
        const Wide root = sqrt(a.value);
        return {root, 0.5 / root * a.slope};
    }
};

/// What does not depend on the variables, and so needs no arithmetic on a gradient.
template <class T>
concept Constant = std::is_arithmetic_v<T> || std::is_same_v<T, Wide>;

HWY_INLINE Dual operator+(const Dual& a, const Constant auto& b) { return {a.value + b, a.slope}; }
HWY_INLINE Dual operator+(const Constant auto& a, const Dual& b) { return b + a; }
HWY_INLINE Dual operator-(const Dual& a, const Constant auto& b) { return a + -b; }
HWY_INLINE Dual operator-(const Constant auto& a, const Dual& b) { return -b + a; }
HWY_INLINE Dual operator*(const Constant auto& a, const Dual& b) { return {a * b.value, Wide{a} * b.slope}; }
HWY_INLINE Dual operator*(const Dual& a, const Constant auto& b) { return b * a; }
HWY_INLINE Dual operator/(const Constant auto& a, const Dual& b) {
    const Wide inverse = 1 / b.value;
    return {a * inverse, -a * inverse * inverse * b.slope};
}

HWY_INLINE Dual select(const Mask<double>& mask, const Dual& yes, const Dual& no) {
    return {select(mask, yes.value, no.value),
            {select(mask, yes.slope.x, no.slope.x), select(mask, yes.slope.y, no.slope.y),
             select(mask, yes.slope.z, no.slope.z)}};
}

HWY_INLINE Wide value_of(const Wide& number) { return number; }
HWY_INLINE Wide value_of(const Dual& number) { return number.value; }

}  // namespace periastron
