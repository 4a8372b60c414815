/// Kernels that reproduce constant and linear functions exactly on the particles (Liu, Jun & Zhang 1995; Frontiere,
/// Raskin & Owen 2017).
#pragma once

#include "hydro/rows.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {

/// The mean of a pair's two kernels, and its slope along the pair.
template <class Real>
struct MeanKernel {
    Real value;
    Real slope;
};

/// `own_support` is H_a.
template <class Scalar>
HWY_INLINE MeanKernel<Lanes<Scalar>> mean_kernel(const Pair<Scalar>& pair, const Gas<Lanes<Scalar>>& a,
                                                 const Lanes<Scalar>& own_support, const Gas<Scalar>& b) {
    return {0.5 * (a.gradient_unit * own_support * pair.at_own.value +
                   b.gradient_unit / pair.other.inverse_support * pair.at_other.value),
            0.5 * (a.gradient_unit * pair.at_own.slope + b.gradient_unit * pair.at_other.slope)};
}

/// The gradient of a particle's kernel at its own position, for a neighbour at `-offset`.
template <class T, class Real>
HWY_INLINE Vec3<Real> reproducing_gradient(const Reproducing<T>& kernel, const MeanKernel<Real>& mean,
                                           const Vec3<Real>& offset, const Vec3<Real>& direction) {
    return mean.value * (kernel.constant_slope + kernel.linear_slope * offset) +
           (kernel.constant + dot(kernel.linear, offset)) * mean.slope * direction;
}

/// The square of the neighbours' mean offset over their spread, weighted with m_b W(H_a). It is 1.75 at a flat surface.
/// Weights by volume would miss a star's surface, whose few outer particles fill much space.
template <class Scalar>
class Lopsidedness {
    using Real = Lanes<Scalar>;

public:
    HWY_INLINE void add(const Pair<Scalar>& pair) {
        const Real weight = pair.other.mass * pair.at_own.value;
        zeroth_ += weight;
        first_ += weight * pair.at_own.q * pair.direction;
        second_ += weight * square(pair.at_own.q);
    }
    [[nodiscard]] Real value(int dimensions) const {
        const Real offset = dot(first_, first_);
        return dimensions * offset / (zeroth_ * second_ - offset + tiny<Scalar>);
    }

private:
    Real zeroth_{}, second_{};
    Vec3<Real> first_;
};

/// The moments of V_b W̄, and of g = V_b ∇W̄, from which a particle's kernel follows.
template <class Scalar>
class ReproducingMoments {
    using Real = Lanes<Scalar>;

public:
    HWY_INLINE void add(const Pair<Scalar>& pair, const Real& volume, const MeanKernel<Real>& mean) {
        const Vec3<Real>& r = pair.offset;
        const Real weight = volume * mean.value;
        const Vec3<Real> g = volume * mean.slope * pair.direction;
        zeroth_ += weight;
        first_ += weight * r;
        second_.add_outer(weight * r, r);
        g_ += g;
        g_r_.add_outer(g, r);
        // The third moment is symmetric in all indices, so each slice needs only what the earlier ones lack.
        g_r_r_x_.add_outer(r.x * g, r);
        yyy_ += r.y * g.y * r.y;
        yyz_ += r.y * g.y * r.z;
        yzz_ += r.y * g.z * r.z;
        zzz_ += r.z * g.z * r.z;
    }

    /// Where the neighbours lie nearly in a plane it passes into the plain kernel, by the share `fallback`. Given the
    /// lopsidedness of their masses, it also does where they lie to one side. There it would extrapolate a star's
    /// pressure into the thin gas about it, and blow that away.
    Reproducing<Real> solve(int dimensions, const std::optional<Real>& by_mass, Real& fallback) const {
        // The moment matrix [M0 M1; M1 M2] is solved through its Schur complement, the neighbours' covariance.
        const Vec3<Real> mean = first_ / zeroth_;
        Symmetric<Real> covariance = second_;
        covariance.add_outer(-mean, first_);
        const MomentInverse<Scalar> inverse = invert_moments(covariance, dimensions);
        const auto solved = [&](const Real& scalar, const Vec3<Real>& vector) {
            const Vec3<Real> linear = inverse.matrix * (vector - scalar * mean);
            return std::pair{scalar / zeroth_ - dot(mean, linear), linear};
        };
        const auto [constant, linear] = solved(1, {});

        // Differentiating M (A, β) = (1, 0) gives M ∂(A, β) = -∂M (A, β).
        const Symmetric<Real>& x = g_r_r_x_;
        const std::array<Symmetric<Real>, 3> third{
            {x, {x.xy, x.yy, x.yz, yyy_, yyz_, yzz_}, {x.xz, x.yz, x.zz, yyz_, yzz_, zzz_}}};
        const Mat3<Real> g_r = g_r_.full();
        fallback = inverse.fallback;
        if (by_mass) fallback = max(fallback, clamp(5 * max(constant * zeroth_ - 1, *by_mass) - 0.25, 0, 1));
        const Real kept = 1 - fallback;
        Reproducing<Real> kernel{kept * constant + fallback, kept * linear, {}, {}};
        for (int k = 0; k < dimensions; ++k) {
            // The Kronecker terms on the diagonal add up to A M0 + β·M1, which is one.
            Vec3<Real> vector = constant * g_r[k] + third[k] * linear + linear[k] * first_;
            vector[k] += 1;
            const auto [constant_slope, linear_slope] =
                solved(constant * g_[k] + dot(g_r[k], linear) + zeroth_ * linear[k], vector);
            kernel.constant_slope[k] = kept * (linear[k] - constant_slope);
            kernel.linear_slope[k] = -kept * linear_slope;
        }
        return kernel;
    }

private:
    Real zeroth_{};
    Vec3<Real> first_, g_;
    Symmetric<Real> second_, g_r_, g_r_r_x_;
    Real yyy_{}, yyz_{}, yzz_{}, zzz_{};
};

}  // namespace periastron
