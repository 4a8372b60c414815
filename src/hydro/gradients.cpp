#include "hydro/gradients.hpp"

#include "hydro/indicators.hpp"
#include "hydro/radial_correction.hpp"
#include "hydro/reproducing_kernel.hpp"

namespace periastron {
namespace {

/// Regularised particles move off their neighbours at up to this share of the sound speed.
constexpr double largest_drift = 0.1;

struct Singular {
    std::uint64_t count = 0;
    void operator+=(const Singular& other) { count += other.count; }
};

/// The five functions whose gradients are wanted: the velocity, the thermal variable of `Slopes`, and ρ/ρ_a.
template <class T>
struct Flow {
    Vec3<T> velocity;
    T thermal{};
    T density{};
};

template <class Real>
HWY_INLINE void add_outer(Flow<Vec3<Real>>& total, const Flow<Real>& values, const Vec3<Real>& vector) {
    total.velocity += outer(values.velocity, vector);
    total.thermal += values.thermal * vector;
    total.density += values.density * vector;
}

/// The estimates for one group.
template <class Scalar>
struct Estimator {
    using Real = Lanes<Scalar>;
    using Gradients = Flow<Vec3<Real>>;

    const Scheme& scheme;
    const Group<Scalar>& group;
    const Gas<Scalar>* gas;
    const GradientRow<Scalar>* rows;
    Gas<Real> a;

    int dimensions = scheme.dimensions();
    Real support = 1 / group.own.inverse_support;
    Real inverse_density = 1 / a.density;
    Real expansion = 0;  ///< the kernel mean of the sign of the divergence, found by whichever estimate runs
    Real fallback = 0;

    [[nodiscard]] HWY_INLINE Flow<Real> difference(const Pair<Scalar>& pair) const {
        const Gas<Scalar>& b = gas[pair.b];
        const Real ratio = b.density * inverse_density;
        return {pair.velocity,
                scheme.flux == Flux::viscosity ? a.energy - b.energy
                                               : a.pressure_over_density - ratio * b.pressure_over_density,
                1 - ratio};
    }

    /// Runs `body(pair)` for the neighbours, and finds the expansion on the way.
    template <Needs needs, class Body>
    HWY_INLINE void sweep(Body body) {
        Real signs = 0;
        Real total = 0;
        for_each_pair<needs>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            const Real weight = pair.other.mass * pair.at_own.value;
            signs += rows[pair.b].expansion * weight;
            total += weight;
            body(pair);
        });
        expansion = signs / total;
    }

    /// Prescriptions (0) to (7): each is a matrix times Σ f_ab g, for a vector g along the pair.
    [[gnu::flatten]] Gradients by_moments(Gradient kind, const Vec3<Real>& own_velocity) {
        const bool uses_slope = kind <= Gradient::mass_weighted;
        Gradients sums;
        Symmetric<Real> moments;
        Vec3<Real> total;
        sweep<Needs{.value = true, .slope = true}>([&](const Pair<Scalar>& pair) {
            const Scalar weight = kind == Gradient::mass_weighted     ? pair.other.mass
                                  : kind == Gradient::number_weighted ? 1
                                                                      : rows[pair.b].volume;
            Real length = uses_slope ? -pair.at_own.slope : pair.at_own.value * pair.at_own.q;
            if (kind == Gradient::least_squares) length = length / (square(pair.at_own.q) + 0.01);
            const Vec3<Real> g = weight * length * pair.direction;
            add_outer(sums, difference(pair), g);
            moments.add_outer(g, pair.offset);
            total += g;
        });
        if (kind == Gradient::plain || kind == Gradient::integral_sum) {
            add_outer(sums, {own_velocity, scheme.flux == Flux::viscosity ? a.energy : a.pressure_over_density, 1},
                      -total);
        }
        Symmetric<Real> matrix{.xx = a.gradient_unit, .yy = a.gradient_unit, .zz = a.gradient_unit};
        if (kind > Gradient::difference) matrix = inverted(moments);
        return {matrix.times_rows(sums.velocity), matrix * sums.thermal, matrix * sums.density};
    }

    [[gnu::flatten]] Gradients by_reproducing_kernel(const Reproducing<Real>& kernel) {
        Gradients sums;
        sweep<needs_all>([&](const Pair<Scalar>& pair) {
            MeanKernel<Real> mean = mean_kernel(pair, a, support, gas[pair.b]);
            mean = {-rows[pair.b].volume * mean.value, -rows[pair.b].volume * mean.slope};
            add_outer(sums, difference(pair), reproducing_gradient(kernel, mean, pair.offset, pair.direction));
        });
        return sums;
    }

    Gradients by_regression(const Monomials& monomials) {
        thread_local Regression<Scalar> fit;
        fit.reset(monomials, 5);
        sweep<Needs{.value = true}>([&](const Pair<Scalar>& pair) {
            const auto [v, thermal, density] = difference(pair);
            const std::array values{v.x, v.y, v.z, thermal, density};
            fit.add(pair.at_own.q * pair.direction, pair.at_own.value, values.data());
        });
        fallback = max(fallback, select(fit.solve(), 1, 0));
        const auto gradient = [&](int field) { return group.own.inverse_support * fit.gradient(field); };
        return {{gradient(0), gradient(1), gradient(2)}, gradient(3), gradient(4)};
    }

    [[gnu::flatten]] Reproducing<Real> reproducing_kernel(bool has_surface) {
        ReproducingMoments<Scalar> moments;
        Lopsidedness<Scalar> masses;
        for_each_pair<needs_all>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            moments.add(pair, rows[pair.b].volume, mean_kernel(pair, a, support, gas[pair.b]));
            if (has_surface) masses.add(pair);
        });
        return moments.solve(dimensions, has_surface ? std::optional(masses.value(dimensions)) : std::nullopt,
                             fallback);
    }

    /// The matrix C of the force's gradient G = C g, which gives Σ V f_ba G = ∇f for the volumes V of the formulation.
    [[gnu::flatten]] Symmetric<Real> force_correction() {
        Symmetric<Real> moments;
        for_each_pair<Needs{.value = true, .slope = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            const Real length = scheme.force_gradient != ForceGradient::integral ? -pair.at_own.slope
                                                                                 : pair.at_own.value * pair.at_own.q;
            moments.add_outer(gas[pair.b].weight * length * pair.direction, pair.offset);
        });
        if (scheme.force_gradient == ForceGradient::radial) return radial_correction(moments, dimensions).matrix;
        return inverted(moments.scaled(a.face / group.own.mass * a.gradient_unit));
    }

    /// Down the gradient of the particles' own partition of unity, which vanishes where they are evenly spaced.
    Vec3<Real> regularising_drift() const {
        Vec3<Real> away;
        for_each_pair<Needs{.slope = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            away -= rows[pair.b].volume * pair.at_own.slope * pair.direction;
        });
        away = a.gradient_unit * support * away;
        return largest_drift * a.sound_speed / max(norm(away), 0.2) * away;
    }

    Symmetric<Real> inverted(const Symmetric<Real>& moments) {
        const MomentInverse<Scalar> inverse = invert_moments(moments, dimensions);
        fallback = max(fallback, inverse.fallback);
        return inverse.matrix;
    }
};

/// Unless the density's sweep has found it.
bool has_matrix(const Scheme& scheme) {
    if (scheme.force_gradient == ForceGradient::radial) return !scheme.fuses_gradients();
    return scheme.force_gradient == ForceGradient::corrected || scheme.force_gradient == ForceGradient::integral;
}

}  // namespace

template <class Scalar>
bool GradientPass<Scalar>::is_needed(const Scheme& scheme) {
    return (scheme.gradient && !scheme.fuses_gradients()) || has_matrix(scheme) ||
           scheme.force_gradient == ForceGradient::reproducing || scheme.riemann.motion != ParticleMotion::lagrangian;
}

template <class Scalar>
void GradientPass<Scalar>::run(Particles& particles, HydroRows<Scalar>& rows) {
    using Real = Lanes<Scalar>;
    const Scheme& scheme = context_.scheme;
    const Domain& domain = context_.domain;
    const Scale& scale = domain.scale();
    const std::span<const Vec3d> velocity = particles[field::velocity];
    const auto mass = particles[field::mass];
    const auto past_divergence = particles.if_present(field::past_divergence);
    domain.pack(rows_, [&](std::size_t a) {
        return GradientRow<Scalar>{static_cast<Scalar>(mass[a] / scale.mass) / rows.gas[a].density,
                                   static_cast<Scalar>(past_divergence.empty() ? 0 : sign_of(past_divergence[a]))};
    });

    const bool estimates = scheme.gradient && !scheme.fuses_gradients();
    const bool has_slopes = estimates && scheme.reconstruction != Reconstruction::none;
    if (has_slopes) domain.make_room(rows.slopes);
    if (has_slopes && scheme.flux != Flux::viscosity) domain.make_room(rows.density_slopes);
    if (has_matrix(scheme)) domain.make_room(rows.corrections);
    if (scheme.force_gradient == ForceGradient::reproducing) domain.make_room(rows.reproducing);
    if (scheme.riemann.motion != ParticleMotion::lagrangian) domain.make_room(rows.drift);

    const bool has_surface = scheme.force_gradient == ForceGradient::reproducing && scheme.has_free_surface;
    const IndicatorWriter write_indicators(context_, particles);
    const auto estimate = [&](const Group<Scalar>& group, Singular& singular) {
        Estimator<Scalar> estimator{scheme, group, rows.gas.data(), rows_.data(), group.load(rows.gas)};
        const auto own_velocity = [&] { return group.load(velocity, scale.velocity); };
        Reproducing<Real> kernel{};
        if (scheme.gradient == Gradient::reproducing || !rows.reproducing.empty())
            kernel = estimator.reproducing_kernel(has_surface);
        if (!rows.reproducing.empty()) group.store(kernel, rows.reproducing);
        if (has_matrix(scheme)) group.store(Correction<Real>{estimator.force_correction()}, rows.corrections);
        if (!rows.drift.empty()) {
            const bool stands_still = scheme.riemann.motion == ParticleMotion::eulerian;
            group.store(VectorRow<Real>{stands_still ? -own_velocity() : estimator.regularising_drift()}, rows.drift);
        }
        if (estimates) {
            const auto gradients = scheme.gradient == Gradient::reproducing ? estimator.by_reproducing_kernel(kernel)
                                   : scheme.gradient == Gradient::regression
                                       ? estimator.by_regression(monomials_)
                                       : estimator.by_moments(*scheme.gradient, own_velocity());
            write_indicators(group, gradients.velocity, estimator.expansion);
            if (has_slopes) group.store(Slopes<Real>{gradients.velocity, gradients.thermal}, rows.slopes);
            if (!rows.density_slopes.empty()) group.store(VectorRow<Real>{gradients.density}, rows.density_slopes);
        }
        singular.count += group.count(estimator.fallback > 0);
    };
    context_.ledger.count("gradient_matrix_singular",
                          for_each_group<Scalar, Singular>(domain.neighbourhood(), {Reach::mutual}, estimate).count);
}

template class GradientPass<float>;
template class GradientPass<double>;

}  // namespace periastron
