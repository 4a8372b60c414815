#include "hydro/steering.hpp"

#include "numerics/interpolation.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

const Field<Vec3d> divergence_slope{{.name = "divergence_slope", .is_scratch = true}};
const Field<double> divergence_noise{{.name = "divergence_noise", .is_scratch = true}};
const Field<double> past_entropy{{"past_entropy"}};                           ///< ln(P/ρ^Γ) at the end of the last step
const Field<double> past_gamma{{.name = "past_gamma", .is_optional = true}};  ///< the Γ of that

/// What the triggers see of one particle. h is half the support.
struct Signals {
    double h = 0;
    double crossing_rate = 0;  ///< c/h
    double divergence = 0;
    double divergence_rate = 0;
    double limiter = 1;
    double curl = 0;
};

double saturating(double trigger, double level) { return trigger / (trigger + level + tiny<double>); }

/// Cullen & Dehnen (2010): the compression steepens in time.
double cullen_dehnen(const Signals& s, double threshold) {
    return saturating(s.limiter * std::max(-s.divergence_rate, 0.0),
                      threshold * square(s.crossing_rate) + square(s.curl));
}

/// Read & Hayfield (2012): the compression varies in space.
double read_hayfield(const Signals& s, const Vec3d& slope, double threshold) {
    if (s.divergence >= 0) return 0;
    return saturating(s.limiter * s.h * norm(slope), -s.divergence + threshold * s.crossing_rate + s.curl);
}

/// Rosswog (2015): it does both at once, along the particle's path.
double shock_trigger(const Signals& s, const Vec3d& slope, const Vec3d& velocity, double threshold) {
    const double along_path = dot(velocity, slope) / (norm(velocity) + tiny<double>);
    return saturating(s.limiter * std::max(s.h * along_path * s.divergence_rate, 0.0),
                      threshold * power<3>(s.crossing_rate) + power<3>(s.curl));
}

/// Rosswog (2020): the entropy changes by between 1e-4 and 5e-2 of itself in a crossing time.
double entropy_trigger(const Signals& s, double relative_rate) {
    constexpr double quiet = 1e-4;
    constexpr double loud = 5e-2;
    if (!(relative_rate > quiet * s.crossing_rate)) return 0;
    return s.limiter * smooth_step(std::log(relative_rate / (quiet * s.crossing_rate)) / std::log(loud / quiet));
}

}  // namespace

template <class Scalar>
void SteeringPass<Scalar>::declare(Particles& particles) const {
    const Scheme& scheme = context_.scheme;
    const Dissipation& dissipation = scheme.dissipation;
    if (scheme.flux == Flux::viscosity) particles.add(field::alpha);
    if (scheme.gradient) {
        particles.add(field::divergence);
        particles.add(field::past_divergence);
    }
    if (dissipation.shear_limiter != ShearLimiter::none) particles.add(field::shear);
    if (dissipation.steering == Steering::entropy) {
        particles.add(past_entropy);
        particles.add(past_gamma);
    }
    if (dissipation.has_trigger_pass()) {
        particles.add(divergence_slope);
        particles.add(divergence_noise);
        context_.domain.keep_lists();
    }
}

template <class Scalar>
void SteeringPass<Scalar>::survey_divergence(Particles& particles) {
    using Real = Lanes<Scalar>;
    const Domain& domain = context_.domain;
    const Scheme& scheme = context_.scheme;
    const double time = domain.scale().time();
    const auto divergence = particles[field::divergence];
    const auto slope = particles[divergence_slope];
    const auto noise = particles[divergence_noise];
    const bool is_weighted = scheme.dissipation.steering == Steering::shock_noise_weighted;
    domain.pack(divergences_,
                [&](std::size_t a) { return ScalarRow<Scalar>{static_cast<Scalar>(time * divergence[a])}; });
    for_each_group<Scalar>(domain.neighbourhood(), {Reach::mutual}, [&](const Group<Scalar>& group) {
        const Real own = group.load(divergences_).value;
        Symmetric<Real> moments;
        Vec3<Real> differences;
        Real signed_sum = 0;
        Real absolute_sum = 0;
        for_each_pair<Needs{.value = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            const Real other = divergences_[pair.b].value;
            const Vec3<Real> g = pair.at_own.value * pair.offset;
            moments.add_outer(g, pair.offset);
            differences += (own - other) * g;
            const Real weight = is_weighted ? pair.at_own.value : select(pair.at_own.q < 1, 1, 0);
            signed_sum += weight * other;
            absolute_sum += weight * abs(other);
        });
        group.store(invert_moments(moments, scheme.dimensions()).matrix * differences, slope,
                    1 / (time * domain.scale().length));
        group.store(select(absolute_sum > 0, abs(copysign(Real{1}, own) * signed_sum / absolute_sum - 1), 0), noise);
    });
}

template <class Scalar>
void SteeringPass<Scalar>::run(Particles& particles, const Stage& stage) {
    const Dissipation dissipation = context_.scheme.dissipation;
    const Steering steering = dissipation.steering;
    if (dissipation.has_trigger_pass() && stage.ends_step) survey_divergence(particles);
    const auto alpha = particles.if_present(field::alpha);
    const auto divergence = particles.if_present(field::divergence);
    const auto past_divergence = particles.if_present(field::past_divergence);
    const auto shear = particles.if_present(field::shear);
    const auto slope = particles.if_present(divergence_slope);
    const auto noise = particles.if_present(divergence_noise);
    const auto entropy = particles.if_present(past_entropy);
    const auto exponent = particles.if_present(past_gamma);
    const auto support = particles[field::support];
    const auto sound_speed = particles[field::sound_speed];
    const auto signal_speed = crossing_speed(particles);
    const auto velocity = particles[field::velocity];
    const auto density = particles[field::density];
    const auto pressure = particles[field::pressure];
    const Durations steps = stage.steps(particles);

    stage.active.for_each([&](std::size_t a) {
        const double dt = steps[a];
        Signals s{.h = support[a] / 2, .crossing_rate = 2 * signal_speed[a] / support[a]};
        if (!divergence.empty()) {
            s.divergence = divergence[a];
            s.divergence_rate = (divergence[a] - std::exchange(past_divergence[a], divergence[a])) / dt;
        }
        if (!shear.empty()) (dissipation.shear_limiter == ShearLimiter::curl ? s.curl : s.limiter) = shear[a];
        double entropy_change = 0;
        if (!entropy.empty() && pressure[a] > 0) {
            const double gamma = density[a] * square(sound_speed[a]) / pressure[a];
            const auto entropy_with = [&, p = std::log(pressure[a]), rho = std::log(density[a])](double power) {
                return p - power * rho;
            };
            // With two exponents, the change would depend on the unit of density.
            entropy_change = std::abs(std::expm1(entropy_with(exponent[a] > 0 ? exponent[a] : gamma) - entropy[a]));
            entropy[a] = entropy_with(gamma);
            exponent[a] = gamma;
        }
        if (steering == Steering::constant || dt == 0) return;

        double wanted = 0;
        if (steering == Steering::cullen_dehnen) wanted = cullen_dehnen(s, dissipation.threshold);
        if (steering == Steering::read_hayfield) wanted = read_hayfield(s, slope[a], dissipation.threshold);
        if (steering == Steering::entropy) wanted = entropy_trigger(s, entropy_change / dt);
        if (dissipation.has_noise_trigger()) {
            wanted = std::max(shock_trigger(s, slope[a], velocity[a], dissipation.threshold),
                              saturating(noise[a], dissipation.noise_level));
        }
        // Morris & Monaghan (1997) let α grow with the compression. The others raise it at once; all let it decay.
        const double growth = steering == Steering::morris_monaghan ? dt * std::max(-s.divergence, 0.0) : 0;
        const double excess =
            (alpha[a] + growth - dissipation.alpha_min) / (1 + dt * s.crossing_rate / dissipation.decay_time);
        alpha[a] =
            std::max(dissipation.alpha_max * wanted, std::min(dissipation.alpha_min + excess, dissipation.alpha_max));
    });
}

template class SteeringPass<float>;
template class SteeringPass<double>;

}  // namespace periastron
