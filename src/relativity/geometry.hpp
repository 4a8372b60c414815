/// A metric split into space and time, and what it does to gas. Here c = 1.
#pragma once

#include "relativity/metric.hpp"

namespace periastron {

struct Geometry {
    Wide lapse;
    Vec3<Wide> shift;                 ///< β^i
    Symmetric<Wide> metric, inverse;  ///< γ_ij and γ^ij
    Wide determinant;                 ///< γ

    static Geometry of(const Wide& lapse, const Vec3<Wide>& shift, const Symmetric<Wide>& metric) {
        const Wide determinant = metric.determinant();
        return {lapse, shift, metric, metric.adjugate().scaled(1 / determinant), determinant};
    }
    template <class T>
    HWY_INLINE static Geometry of(const LineElement<T>& g) {
        const auto& [xx, xy, xz, yy, yz, zz] = g.ij;
        Geometry split =
            of(0, {}, {value_of(xx), value_of(xy), value_of(xz), value_of(yy), value_of(yz), value_of(zz)});
        const Vec3<Wide> lowered{value_of(g.ti.x), value_of(g.ti.y), value_of(g.ti.z)};
        split.shift = split.inverse * lowered;
        split.lapse = sqrt(dot(split.shift, lowered) - value_of(g.tt));
        return split;
    }

    /// V^i, as the observer normal to the slice measures it.
    [[nodiscard]] Vec3<Wide> local(const Vec3<Wide>& velocity) const { return 1 / lapse * (velocity + shift); }
    /// V², which is not a number where the slice is not spacelike.
    [[nodiscard]] Wide speed_squared(const Vec3<Wide>& velocity) const {
        const Vec3<Wide> v = local(velocity);
        return dot(v, metric * v);
    }
    /// About the largest coordinate speed of light relative to that observer; exactly, if space is conformally flat.
    [[nodiscard]] Wide light_speed() const {
        const Mat3<Wide> rows = inverse.full();
        return lapse * sqrt((dot(rows.x, rows.x) + dot(rows.y, rows.y) + dot(rows.z, rows.z)) / inverse.trace());
    }
};

/// Gas with a momentum S_i and an enthalpy h, at a point. Only `power` knows that the metric may change.
struct FreeFall {
    LineElement<Dual> g;
    Geometry geometry;
    Wide mobility;  ///< α / (h W)
    Vec3<Wide> velocity;
    Vec3<Wide> pull;  ///< ∂_i g_μν v^μ v^ν / 2

    HWY_INLINE FreeFall(const LineElement<Dual>& metric, const Vec3<Wide>& momentum, const Wide& enthalpy)
        : g(metric), geometry(Geometry::of(g)) {
        const Vec3<Wide> raised = geometry.inverse * momentum;
        mobility = geometry.lapse * inverse_sqrt(square(enthalpy) + dot(momentum, raised));
        velocity = mobility * raised - geometry.shift;
        pull = 0.5 * g.square_of(velocity).slope;
    }

    /// dS_i/dt on a geodesic.
    [[nodiscard]] HWY_INLINE Vec3<Wide> force() const { return 1 / mobility * pull; }

    /// ∂_i ln √-g.
    [[nodiscard]] Vec3<Wide> volume_slope() const { return volume_change(g).slope; }

    /// What a metric that changes at some rate adds to de/dt. `work` is √-g P/N.
    [[nodiscard]] Wide power(const LineElement<Wide>& rate, const Wide& work) const {
        return -(0.5 * rate.square_of(velocity) / mobility + work * volume_change(rate));
    }

    /// g^μν h_μν / 2, which for a derivative of the metric is that of ln √-g.
    template <class T>
    [[nodiscard]] T volume_change(const LineElement<T>& h) const {
        const Symmetric<Wide>& up = geometry.inverse;
        const T spatial = up.xx * h.ij.xx + up.yy * h.ij.yy + up.zz * h.ij.zz +
                          2 * (up.xy * h.ij.xy + up.xz * h.ij.xz + up.yz * h.ij.yz);
        return 0.5 * (spatial - 1 / square(geometry.lapse) * h.square_of(-geometry.shift));
    }

    /// dv^i/dt on a geodesic.
    [[nodiscard]] Vec3<Wide> acceleration() const {
        const auto change = [&](const Dual& f) { return dot(velocity, f.slope); };
        const Vec3<Dual> lowered = g.ti + g.ij * velocity;
        // Γ_λμν v^μ v^ν, for λ in space and in time.
        const Vec3<Wide> spatial = Vec3{change(lowered.x), change(lowered.y), change(lowered.z)} - pull;
        const Wide temporal = change(g.tt + dot(g.ti, velocity));
        return (dot(geometry.shift, spatial) - temporal) / geometry.lapse * geometry.local(velocity) -
               geometry.inverse * spatial;
    }

    /// What a further dS_i/dt adds to that, at a fixed enthalpy.
    [[nodiscard]] Vec3<Wide> response(const Vec3<Wide>& push) const {
        const Vec3<Wide> v = geometry.local(velocity);
        return mobility * (geometry.inverse * push - dot(v, push) * v);
    }
};

}  // namespace periastron
