/// The jumps between two particles that dissipation acts on, after both sides have been extrapolated to the midpoint
/// with one limited slope (Frontiere, Raskin & Owen 2017), and if asked with second derivatives too (Rosswog 2020).
#pragma once

#include "hydro/slope_limiters.hpp"
#include "numerics/symmetric_matrix.hpp"

namespace periastron {

/// What the second derivatives at a and b add to the jump at the midpoint, if nothing limits them.
template <class Real, class T>
HWY_INLINE Real bend_of(const Symmetric<Real>& a, const Symmetric<T>& b, const Vec3<Real>& offset) {
    return 0.125 * dot(offset, a * offset - b * offset);
}

/// The same for the component of a vector along `normal`.
template <class Real, class T>
HWY_INLINE Real bend_of(const std::array<Symmetric<Real>, 3>& a, const std::array<Symmetric<T>, 3>& b,
                        const Vec3<Real>& offset, const Vec3<Real>& normal) {
    return dot(normal, Vec3{bend_of(a[0], b[0], offset), bend_of(a[1], b[1], offset), bend_of(a[2], b[2], offset)});
}

struct Reconstructor {
    Reconstruction kind;
    SlopeLimiter limiter;
    int dimensions;

    /// What is left of a function's jump f_a - f_b, given its gradients at a and b. It neither grows nor changes sign,
    /// so dissipation always raises the entropy, and a state at the midpoint lies between the particles' states.
    template <class Real, class T>
    [[nodiscard]] HWY_INLINE Real scalar(const Real& jump, const Vec3<Real>& a, const Vec3<T>& b,
                                         const Vec3<Real>& offset) const {
        return remainder(jump, kind == Reconstruction::projected ? limited(limiter, dot(a, offset), dot(b, offset))
                                                                 : change_along(offset, a, b));
    }

    /// The same for the component of a vector along `normal`.
    template <class Real, class T>
    [[nodiscard]] HWY_INLINE Real component(const Real& jump, const Mat3<Real>& a, const Mat3<T>& b,
                                            const Vec3<Real>& offset, const Vec3<Real>& normal) const {
        if (kind == Reconstruction::projected)
            return remainder(jump, limited(limiter, dot(normal, a * offset), dot(normal, b * offset)));
        const Real in_plane = normal.x * change_along(offset, a.x, b.x) + normal.y * change_along(offset, a.y, b.y);
        return remainder(jump, dimensions < 3 ? in_plane : in_plane + normal.z * change_along(offset, a.z, b.z));
    }

    /// The same for quadratic reconstruction, from the changes `x` and `y` along the offset that the two slopes give.
    /// The `bend` is limited by the same factor as they are.
    template <class Real>
    [[nodiscard]] HWY_INLINE Real curved(const Real& jump, const Real& x, const Real& y, const Real& bend) const {
        const Real linear = limited(limiter, x, y);
        return remainder(jump, linear - bend * select(x * y > 0, 2 * linear / (x + y), 0));
    }

private:
    /// With each component of the two gradients limited.
    template <class Real, class T>
    [[nodiscard]] HWY_INLINE Real change_along(const Vec3<Real>& offset, const Vec3<Real>& a, const Vec3<T>& b) const {
        const Real in_plane = limited(limiter, a.x, b.x) * offset.x + limited(limiter, a.y, b.y) * offset.y;
        return dimensions < 3 ? in_plane : in_plane + limited(limiter, a.z, b.z) * offset.z;
    }

    template <class Real>
    HWY_INLINE static Real remainder(const Real& jump, const Real& smooth) {
        return clamp(jump - smooth, min(jump, 0), max(jump, 0));
    }
};

}  // namespace periastron
