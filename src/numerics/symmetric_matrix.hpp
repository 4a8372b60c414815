/// Symmetric 3×3 matrices, and the inverse of a moment matrix that may be singular.
#pragma once

#include "base/lanes.hpp"

namespace periastron {

template <class T>
struct Symmetric {
    T xx{}, xy{}, xz{}, yy{}, yz{}, zz{};

    HWY_INLINE const T& operator()(int i, int j) const {
        return i == j ? (i == 0 ? xx : i == 1 ? yy : zz) : i + j == 1 ? xy : i + j == 2 ? xz : yz;
    }

    /// Adds a ⊗ b, for vectors that are parallel.
    HWY_INLINE void add_outer(const Vec3<T>& a, const Vec3<T>& b) {
        xx += a.x * b.x;
        xy += a.x * b.y;
        xz += a.x * b.z;
        yy += a.y * b.y;
        yz += a.y * b.z;
        zz += a.z * b.z;
    }
    [[nodiscard]] T trace() const { return xx + yy + zz; }

    template <class U>
    HWY_INLINE auto operator*(const Vec3<U>& v) const {
        return Vec3{xx * v.x + xy * v.y + xz * v.z, xy * v.x + yy * v.y + yz * v.z, xz * v.x + yz * v.y + zz * v.z};
    }
    /// This matrix times each row of another.
    [[nodiscard]] HWY_INLINE Mat3<T> times_rows(const Mat3<T>& m) const {
        return {*this * m.x, *this * m.y, *this * m.z};
    }
    [[nodiscard]] HWY_INLINE Mat3<T> full() const { return {{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}; }
    [[nodiscard]] HWY_INLINE Symmetric scaled(const T& factor) const {
        return {factor * xx, factor * xy, factor * xz, factor * yy, factor * yz, factor * zz};
    }
    [[nodiscard]] HWY_INLINE Symmetric adjugate() const {
        return {yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy,
                xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy};
    }
    [[nodiscard]] HWY_INLINE T determinant() const {
        const Symmetric cofactor = adjugate();
        return xx * cofactor.xx + xy * cofactor.xy + xz * cofactor.xz;
    }
};

template <class Scalar>
struct MomentInverse {
    Symmetric<Lanes<Scalar>> matrix;
    Lanes<Scalar> fallback;  ///< 0 for the true inverse, rising to 1 for a multiple of the identity
};

/// Inverts a definite matrix of second moments. Where the neighbours lie nearly in a plane or on a line it blends the
/// matrix into the isotropic one of the same trace, so that a corrected gradient passes smoothly into the plain one.
template <class Scalar>
HWY_INLINE MomentInverse<Scalar> invert_moments(const Symmetric<Lanes<Scalar>>& moments, int dimensions) {
    using Real = Lanes<Scalar>;
    constexpr double least_determinant = 0.02;  // an isotropic neighbourhood has 1, a flat surface about 0.7

    const Real inverse_mean = select(abs(moments.trace()) > tiny<Scalar>, dimensions / moments.trace(), 0);
    Symmetric<Real> shape = moments.scaled(inverse_mean);
    if (dimensions < 2) shape.yy = 1;
    if (dimensions < 3) shape.zz = 1;
    const Real fallback = clamp(1 - shape.determinant() / least_determinant, 0, 1);
    shape = shape.scaled(1 - fallback);
    shape.xx += fallback;
    shape.yy += fallback;
    shape.zz += fallback;
    return {shape.adjugate().scaled(inverse_mean / shape.determinant()), fallback};
}

}  // namespace periastron
