/// The pair gradients G_ab of the force pass. Each policy gives one as a sees it and one as b does; swapping the
/// particles swaps the two and changes their sign, which is all that conservation needs.
#pragma once

#include "hydro/reproducing_kernel.hpp"

namespace periastron {

/// G is a vector, or for a gradient that lies along the pair just its length, which saves most of the arithmetic.
template <class G>
struct Sides {
    G own;
    G other;
};

template <class Scalar>
HWY_INLINE Vec3<Lanes<Scalar>> as_vector(const Lanes<Scalar>& length, const Pair<Scalar>& pair) {
    return length * pair.inverse_distance * pair.offset;
}
template <class Scalar>
HWY_INLINE Vec3<Lanes<Scalar>> as_vector(const Vec3<Lanes<Scalar>>& vector, const Pair<Scalar>& /*pair*/) {
    return vector;
}

template <class Scalar>
HWY_INLINE Lanes<Scalar> along_pair(const Lanes<Scalar>& length, const Pair<Scalar>& /*pair*/) {
    return length;
}
template <class Scalar>
HWY_INLINE Lanes<Scalar> along_pair(const Vec3<Lanes<Scalar>>& vector, const Pair<Scalar>& pair) {
    return dot(vector, pair.direction);
}

template <class Scalar>
HWY_INLINE Lanes<Scalar> dot_velocity(const Lanes<Scalar>& length, const Pair<Scalar>& pair) {
    return length * pair.radial_velocity;
}
template <class Scalar>
HWY_INLINE Lanes<Scalar> dot_velocity(const Vec3<Lanes<Scalar>>& vector, const Pair<Scalar>& pair) {
    return dot(vector, pair.velocity);
}

template <class Scalar>
class KernelGradient {
    using Real = Lanes<Scalar>;

public:
    static constexpr Needs needs{.slope = true, .other_support = true};

    KernelGradient(const Scheme& /*scheme*/, const HydroRows<Scalar>& /*rows*/, const Group<Scalar>& /*group*/) {}

    HWY_INLINE Sides<Real> operator()(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b) const {
        return {a.gradient_unit * pair.at_own.slope, b.gradient_unit * pair.at_other.slope};
    }
};

/// The kernel's gradient times the factor of radial_correction.hpp.
template <class Scalar>
class RadialGradient {
    using Real = Lanes<Scalar>;

public:
    static constexpr Needs needs = KernelGradient<Scalar>::needs;

    RadialGradient(const Scheme& /*scheme*/, const HydroRows<Scalar>& rows, const Group<Scalar>& group)
        : own_(group.load(rows.corrections)), others_(rows.corrections.data()) {}

    HWY_INLINE Sides<Real> operator()(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b) const {
        const Vec3<Real>& e = pair.direction;
        const Symmetric<Real> ee{e.x * e.x, 2 * e.x * e.y, 2 * e.x * e.z, e.y * e.y, 2 * e.y * e.z, e.z * e.z};
        const auto factor = [&](const auto& k) {
            return 1 + k.xx * ee.xx + k.xy * ee.xy + k.xz * ee.xz + k.yy * ee.yy + k.yz * ee.yz + k.zz * ee.zz;
        };
        return {a.gradient_unit * pair.at_own.slope * factor(own_.matrix),
                b.gradient_unit * pair.at_other.slope * factor(others_[pair.b].matrix)};
    }

private:
    Correction<Real> own_;
    const Correction<Scalar>* others_;
};

/// The corrected kernel gradient, or the integral approximation (García-Senz, Cabezón & Escartín 2012).
template <class Scalar>
class MatrixGradient {
    using Real = Lanes<Scalar>;

public:
    static constexpr Needs needs = needs_all;

    MatrixGradient(const Scheme& scheme, const HydroRows<Scalar>& rows, const Group<Scalar>& group)
        : own_(group.load(rows.corrections)),
          others_(rows.corrections.data()),
          is_integral_(scheme.force_gradient == ForceGradient::integral) {}

    HWY_INLINE Sides<Vec3<Real>> operator()(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b) const {
        const auto length = [&](const Sample<Scalar>& at) { return is_integral_ ? -at.value * at.q : at.slope; };
        return {a.gradient_unit * length(pair.at_own) * (own_.matrix * pair.direction),
                b.gradient_unit * length(pair.at_other) * (others_[pair.b].matrix * pair.direction)};
    }

private:
    Correction<Real> own_;
    const Correction<Scalar>* others_;
    bool is_integral_;
};

template <class Scalar>
class ReproducingGradient {
    using Real = Lanes<Scalar>;

public:
    static constexpr Needs needs = needs_all;

    ReproducingGradient(const Scheme& /*scheme*/, const HydroRows<Scalar>& rows, const Group<Scalar>& group)
        : own_(group.load(rows.reproducing)),
          support_(1 / group.own.inverse_support),
          others_(rows.reproducing.data()) {}

    HWY_INLINE Sides<Vec3<Real>> operator()(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b) const {
        const MeanKernel<Real> mean = mean_kernel(pair, a, support_, b);
        return {reproducing_gradient(own_, mean, pair.offset, pair.direction),
                -reproducing_gradient(others_[pair.b], mean, -pair.offset, -pair.direction)};
    }

private:
    Reproducing<Real> own_;
    Real support_;
    const Reproducing<Scalar>* others_;
};

}  // namespace periastron
