/// Spacetimes that do not change. A new one is a function from a position to its `LineElement`, written once for any
/// number type; `metric_from` differentiates it. Lengths are in the run's units, and time is c t.
#pragma once

#include <memory>

#include "numerics/dual.hpp"
#include "numerics/symmetric_matrix.hpp"

namespace periastron {

struct Star;

/// g_μν, with the signature (-, +, +, +).
template <class T>
struct LineElement {
    T tt;
    Vec3<T> ti;
    Symmetric<T> ij;

    static LineElement flat() { return {-1, {}, {.xx = 1, .yy = 1, .zz = 1}}; }

    /// Adds factor × k ⊗ k for the covector k = (time, space).
    HWY_INLINE void add_square(const T& factor, double time, const Vec3<T>& space) {
        const Vec3<T> scaled = factor * space;
        tt = tt + time * time * factor;
        ti = ti + time * scaled;
        ij.add_outer(scaled, space);
    }
    /// g_μν v^μ v^ν for v^μ = (1, v).
    [[nodiscard]] HWY_INLINE T square_of(const Vec3<Wide>& v) const { return tt + dot(v, 2 * ti + ij * v); }
};

/// Each component is `part` of those of the arguments.
template <class Part, class... T>
HWY_INLINE auto by_component(Part part, const LineElement<T>&... g) -> LineElement<decltype(part(g.tt...))> {
    return {
        part(g.tt...),
        {part(g.ti.x...), part(g.ti.y...), part(g.ti.z...)},
        {part(g.ij.xx...), part(g.ij.xy...), part(g.ij.xz...), part(g.ij.yy...), part(g.ij.yz...), part(g.ij.zz...)}};
}

class Metric {
public:
    Metric() = default;
    Metric(const Metric&) = delete;
    Metric& operator=(const Metric&) = delete;
    virtual ~Metric() = default;

    [[nodiscard]] virtual LineElement<Wide> at(const Vec3<Wide>& position) const = 0;
    [[nodiscard]] virtual LineElement<Dual> with_slopes(const Vec3<Wide>& position) const = 0;
};

template <class Function>
std::shared_ptr<const Metric> metric_from(Function function) {
    struct Differentiated final : Metric {
        explicit Differentiated(Function given) : function(std::move(given)) {}
        [[nodiscard, gnu::flatten]] LineElement<Wide> at(const Vec3<Wide>& position) const override {
            return function(position);
        }
        [[nodiscard, gnu::flatten]] LineElement<Dual> with_slopes(const Vec3<Wide>& position) const override {
            return function(Dual::variables(position));
        }
        Function function;
    };
    return std::make_shared<Differentiated>(std::move(function));
}

/// The square of Boyer and Lindquist's r, which is constant on spheroids with a focal ring of radius `a`.
template <class T>
HWY_INLINE T spheroidal_radius_squared(const Vec3<T>& x, double a) {
    const T half = 0.5 * (dot(x, x) - a * a);
    return half + sqrt(square(half) + square(a * x.z));
}

std::shared_ptr<const Metric> minkowski();
/// A hole at the origin that spins about the z axis. Both `mass` and `a` are lengths.
std::shared_ptr<const Metric> kerr_schild(double mass, double a);
/// The same, with x + iy = √(r² + a²) sin θ exp(iφ) and z = r cos θ.
std::shared_ptr<const Metric> boyer_lindquist(double mass, double a);
/// The same hole with two asymptotic ends, of which the origin is one (Brandt & Seidel 1996). Without spin it is
/// isotropic.
std::shared_ptr<const Metric> quasi_isotropic(double mass, double a);
/// That of a TOV star at the origin, in isotropic coordinates. `mass` is its own as a length.
std::shared_ptr<const Metric> frozen_star(const Star& star, double mass);

}  // namespace periastron
