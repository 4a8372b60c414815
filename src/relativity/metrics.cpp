#include "numerics/interpolation.hpp"
#include "relativity/metric.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

/// In both of its coordinate systems, Kerr's metric is the flat one plus squares of two covectors.
template <class T>
struct KerrParts {
    T r;
    T ring;          ///< r² + a²
    T depth;         ///< 2 M r / (r² + a² cos² θ)
    Vec3<T> around;  ///< -a sin² θ dφ
    Vec3<T> outward;

    KerrParts(const Vec3<T>& x, double mass, double a) {
        const T r2 = spheroidal_radius_squared(x, a);
        r = sqrt(r2);
        ring = r2 + a * a;
        const T per_ring = 1 / ring;
        const T cosine = x.z / r;
        const T east = per_ring * x.x;
        const T north = per_ring * x.y;
        depth = 2 * mass * r / (r2 + square(a * cosine));
        around = {a * north, -a * east, 0};
        outward = {r * east, r * north, cosine};
    }
};

/// A parabola in the square of the radius.
template <class T>
struct Parabola {
    T value, slope, bend;
};

template <class T>
struct StarRow {
    Parabola<T> lapse, conformal_factor;
};

/// Inside, the slopes are interpolated and integrated from the surface, so the metric has no kink.
class FrozenStar {
public:
    FrozenStar(const TovInterior& star, double mass)
        : half_mass_(mass / 2), surface_(square(star.radii.back())), rows_(intervals) {
        const double half = half_mass_ / star.radii.back();
        StarRow<double> outer{{(1 - half) / (1 + half), 0, 0}, {1 + half, 0, 0}};
        for (int i = intervals - 1; i >= 0; --i) {
            const auto inward = [&](const Parabola<double>& next, const std::vector<double>& slopes) {
                const auto slope = [&](int node) {
                    return surface_ / intervals *
                           interpolate(star.radii, slopes, std::sqrt(surface_ * node / intervals));
                };
                return Parabola<double>{next.value - (slope(i) + slope(i + 1)) / 2, slope(i),
                                        (slope(i + 1) - slope(i)) / 2};
            };
            outer = rows_[i] = {inward(outer.lapse, star.lapse_slopes),
                                inward(outer.conformal_factor, star.conformal_slopes)};
        }
    }

    template <class T>
    LineElement<T> operator()(const Vec3<T>& x) const {
        const T r2 = dot(x, x);
        const Mask<double> is_inside = value_of(r2) < surface_;
        const T place = intervals / surface_ * r2;
        std::array<int, lane_count> index;
        std::ranges::transform(select(is_inside, value_of(place), 0).values(), index.begin(),
                               [](double each) { return std::min(static_cast<int>(each), intervals - 1); });
        const auto row = transposed<StarRow<Wide>, double>([&](int lane) -> const auto& { return rows_[index[lane]]; });
        const T t = place - Wide::generate([&](int lane) { return index[lane]; });
        const auto inside = [&](const Parabola<Wide>& p) -> T { return p.value + t * (p.slope + t * p.bend); };
        T lapse = inside(row.lapse);
        T psi = inside(row.conformal_factor);
        if (any(!is_inside)) {
            const T half = half_mass_ / sqrt(select(is_inside, T{surface_}, r2));
            lapse = select(is_inside, lapse, (1 - half) / (1 + half));
            psi = select(is_inside, psi, 1 + half);
        }
        const T stretch = power<4>(psi);
        return {-square(lapse), {}, {.xx = stretch, .yy = stretch, .zz = stretch}};
    }

private:
    static constexpr int intervals = 2048;

    double half_mass_;
    double surface_;  ///< the square of its radius
    std::vector<StarRow<double>> rows_;
};

}  // namespace

std::shared_ptr<const Metric> minkowski() {
    return metric_from([]<class T>(const Vec3<T>&) { return LineElement<T>::flat(); });
}

std::shared_ptr<const Metric> kerr_schild(double mass, double a) {
    return metric_from([=]<class T>(const Vec3<T>& x) {
        const KerrParts<T> kerr(x, mass, a);
        auto g = LineElement<T>::flat();
        g.add_square(kerr.depth, 1, kerr.around + kerr.outward);
        return g;
    });
}

std::shared_ptr<const Metric> boyer_lindquist(double mass, double a) {
    return metric_from([=]<class T>(const Vec3<T>& x) {
        const KerrParts<T> kerr(x, mass, a);
        auto g = LineElement<T>::flat();
        g.add_square(kerr.depth, 1, kerr.around);
        g.ij.add_outer(kerr.depth * kerr.ring / (kerr.ring - 2 * mass * kerr.r) * kerr.outward, kerr.outward);
        return g;
    });
}

std::shared_ptr<const Metric> quasi_isotropic(double mass, double a) {
    return metric_from([=]<class T>(const Vec3<T>& x) {
        const T r2 = dot(x, x);
        const T r = sqrt(r2);
        const T boyer_lindquist = r + mass + (mass * mass - a * a) / (4 * r);
        const T sigma = square(boyer_lindquist) + square(a * x.z) / r2;
        const T depth = 2 * mass * boyer_lindquist / sigma;
        const Vec3<T> around{-a * x.y / r2, a * x.x / r2, 0};
        LineElement<T> g{depth - 1, -depth * around, {.xx = sigma / r2, .yy = sigma / r2, .zz = sigma / r2}};
        g.ij.add_outer((1 + depth) * around, around);
        return g;
    });
}

std::shared_ptr<const Metric> frozen_star(const Star& star, double mass) {
    return metric_from(FrozenStar(*star.interior, mass));
}

}  // namespace periastron
