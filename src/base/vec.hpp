/// Three-vectors and 3×3 matrices over any number type: scalars or vector lanes, also mixed.
#pragma once

#include <cmath>
#include <type_traits>
#include <vector>

namespace periastron {

template <class T>
struct Vec3 {
    T x{}, y{}, z{};

    constexpr T& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
    constexpr const T& operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }

    template <class U>
    constexpr Vec3& operator+=(const Vec3<U>& other) {
        x += other.x;
        y += other.y;
        z += other.z;
        return *this;
    }
    template <class U>
    constexpr Vec3& operator-=(const Vec3<U>& other) {
        x -= other.x;
        y -= other.y;
        z -= other.z;
        return *this;
    }
    bool operator==(const Vec3&) const = default;
};
template <class T>
Vec3(T, T, T) -> Vec3<T>;

using Vec3d = Vec3<double>;

/// A matrix is a vector of rows. A gradient of a vector holds ∇v_i in row i.
template <class T>
using Mat3 = Vec3<Vec3<T>>;
using Mat3d = Mat3<double>;

template <class T>
inline constexpr bool is_vec3 = false;
template <class T>
inline constexpr bool is_vec3<Vec3<T>> = true;
/// A scalar or vector lanes, as opposed to a vector or a matrix.
template <class T>
concept Number = std::is_convertible_v<double, T>;

template <class A, class B>
constexpr auto operator+(const Vec3<A>& a, const Vec3<B>& b) {
    return Vec3{a.x + b.x, a.y + b.y, a.z + b.z};
}
template <class A, class B>
constexpr auto operator-(const Vec3<A>& a, const Vec3<B>& b) {
    return Vec3{a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class A>
constexpr Vec3<A> operator-(const Vec3<A>& a) {
    return {-a.x, -a.y, -a.z};
}
template <Number A, class B>
constexpr auto operator*(const A& factor, const Vec3<B>& v) {
    return Vec3{factor * v.x, factor * v.y, factor * v.z};
}
template <class A, Number B>
constexpr auto operator/(const Vec3<A>& v, const B& divisor) {
    return Vec3{v.x / divisor, v.y / divisor, v.z / divisor};
}

template <class A, class B>
constexpr auto dot(const Vec3<A>& a, const Vec3<B>& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
template <class A, class B>
constexpr auto cross(const Vec3<A>& a, const Vec3<B>& b) {
    return Vec3{a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
template <class T>
T norm(const Vec3<T>& v) {
    using std::sqrt;
    return sqrt(dot(v, v));
}

/// The product component by component.
template <class A, class B>
constexpr auto times(const Vec3<A>& a, const Vec3<B>& b) {
    return Vec3{a.x * b.x, a.y * b.y, a.z * b.z};
}
template <class A, class B>
constexpr auto outer(const Vec3<A>& a, const Vec3<B>& b) {
    return Vec3{a.x * b, a.y * b, a.z * b};
}
/// A matrix times a vector.
template <class A, Number B>
constexpr auto operator*(const Mat3<A>& m, const Vec3<B>& v) {
    return Vec3{dot(m.x, v), dot(m.y, v), dot(m.z, v)};
}
template <class T>
constexpr T trace(const Mat3<T>& m) {
    return m.x.x + m.y.y + m.z.z;
}
template <class T>
constexpr Mat3<T> trace_free(Mat3<T> m) {
    const T mean = trace(m) / 3;
    for (int axis = 0; axis < 3; ++axis) m[axis][axis] -= mean;
    return m;
}
template <class T>
constexpr T sum_of_squares(const Mat3<T>& m) {
    return dot(m.x, m.x) + dot(m.y, m.y) + dot(m.z, m.z);
}
template <class T>
constexpr Mat3<T> transpose(const Mat3<T>& m) {
    return {{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

template <class To, class From>
constexpr Vec3<To> convert(const Vec3<From>& v) {
    return {static_cast<To>(v.x), static_cast<To>(v.y), static_cast<To>(v.z)};
}

template <class T = double>
std::vector<T> components_of(const Vec3d& v) {
    return {v.x, v.y, v.z};
}

/// Calls `visit(number)` for a scalar, or for each component of a vector or a matrix.
template <class T, class Visit>
constexpr void for_each_component(const T& value, const Visit& visit) {
    if constexpr (is_vec3<T>) {
        for_each_component(value.x, visit);
        for_each_component(value.y, visit);
        for_each_component(value.z, visit);
    } else {
        visit(value);
    }
}

inline bool is_finite(double value) { return std::isfinite(value); }
template <class T>
bool is_finite(const Vec3<T>& v) {
    return is_finite(v.x) && is_finite(v.y) && is_finite(v.z);
}

}  // namespace periastron
