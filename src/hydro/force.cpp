#include "hydro/force.hpp"

#include "hydro/reconstruction.hpp"
#include "hydro/viscosity.hpp"

namespace periastron {
namespace {

struct ShortestCrossing {
    double time = std::numeric_limits<double>::infinity();
    void operator+=(const ShortestCrossing& other) { time = std::min(time, other.time); }
};

template <class Real>
struct Rates {
    Vec3<Real> force;
    Real power{};  ///< m du/dt
    Real signal_speed{};
};

template <Reconstruction reconstruction, class Scalar>
[[gnu::flatten]] Rates<Lanes<Scalar>> sum_rates(const Group<Scalar>& group, const Scheme& scheme,
                                                const std::vector<Gas<Scalar>>& gas,
                                                const std::vector<Slopes<Scalar>>& slopes) {
    using Real = Lanes<Scalar>;
    const Dissipation dissipation = scheme.dissipation;
    const Real beta = dissipation.beta;
    const Real conductivity = dissipation.conductivity;
    const bool averages_gradient = scheme.formulation != Formulation::lagrangian;
    const SlopeLimiter limiter = scheme.limiter;
    const Gas<Scalar>* others = gas.data();
    const Gas<Real> a = group.load(gas);
    Slopes<Real> own_slopes;
    if constexpr (reconstruction != Reconstruction::none) own_slopes = group.load(slopes);

    Rates<Real> rates;
    for_each_pair<Needs{.slope = true, .other_support = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
        const Gas<Scalar>& b = others[pair.b];
        // The gradients lie along the pair, so their lengths suffice.
        const Real own_gradient = a.gradient_unit * pair.at_own.slope;
        const Real other_gradient = b.gradient_unit * pair.at_other.slope;
        const Real mean_gradient = 0.5 * (own_gradient + other_gradient);
        const Real own_face = a.face * (b.weight * (averages_gradient ? mean_gradient : own_gradient));
        const Real other_face = b.face * (a.weight * (averages_gradient ? mean_gradient : other_gradient));

        const Real separation_rate = dot(pair.velocity, pair.direction);
        Real velocity_jump = separation_rate;
        Real energy_jump = a.energy - b.energy;
        if constexpr (reconstruction != Reconstruction::none) {
            const auto smooth = smooth_part<reconstruction>(limiter, own_slopes, slopes[pair.b], pair);
            velocity_jump = remaining_jump(velocity_jump, smooth.velocity);
            energy_jump = remaining_jump(energy_jump, smooth.energy);
        }
        const Real approach = min(velocity_jump, 0);
        const Real inverse_mean_density = 2 / (a.density + b.density);
        const Real shared_face = group.own.mass * pair.other.mass * inverse_mean_density * mean_gradient;

        Real own_push = own_face * a.pressure_over_density;
        Real other_push = other_face * b.pressure_over_density;
        if (dissipation.form == ViscosityForm::pressure) {
            own_push += own_face * viscous_pressure(a, beta, approach, pair.distance * group.own.inverse_support);
            other_push += other_face * viscous_pressure(b, beta, approach, pair.distance * pair.other.inverse_support);
        } else {
            const Real half = 0.5 * shared_face * signal_viscosity(a, b, beta, approach);
            own_push += half;
            other_push += half;
        }
        const Real conduction_speed = dissipation.conduction_speed == ConductionSpeed::pressure
                                          ? pressure_jump_speed(a, b, inverse_mean_density)
                                          : abs(velocity_jump);

        rates.force -= (own_push + other_push) * pair.direction;
        rates.power += own_push * separation_rate + conductivity * conduction_speed * energy_jump * shared_face;
        const Real signal_speed = b.sound_speed - 3 * min(separation_rate, 0);
        rates.signal_speed = max(rates.signal_speed, select(mean_gradient < 0, signal_speed, 0));
    });
    rates.signal_speed = 0.5 * (a.sound_speed + max(rates.signal_speed, a.sound_speed));
    return rates;
}

}  // namespace

template <class Scalar>
void ForcePass<Scalar>::pack(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto support = particles[field::support];
    const auto density = particles[field::density];
    const auto pressure = particles[field::pressure];
    const auto energy = particles[field::internal_energy];
    const auto sound_speed = particles[field::sound_speed];
    const auto alpha = particles[field::alpha];
    const auto grad_h = particles.has(field::grad_h) ? particles[field::grad_h] : std::span<const double>{};
    const int dimensions = context_.scheme.dimensions();
    const bool is_gdf = context_.scheme.formulation == Formulation::gdf;
    const Scale& scale = context_.domain.scale();
    const double per_mass = 1 / scale.mass;
    const double per_density = 1 / scale.density(dimensions);
    const double per_energy = 1 / scale.specific_energy();
    const double per_speed = 1 / scale.velocity;

    context_.domain.pack(gas_, [&](std::size_t a) {
        const auto narrow = [](double value) { return static_cast<Scalar>(value); };
        const double own_mass = per_mass * mass[a];
        const double volume = own_mass / (per_density * density[a]);
        const double inverse_support = scale.length / support[a];
        return Gas<Scalar>{.weight = narrow(is_gdf ? volume : own_mass),
                           .face = narrow(is_gdf ? own_mass : volume * (grad_h.empty() ? 1 : grad_h[a])),
                           .gradient_unit = narrow(inverse_support * cube_in(dimensions, inverse_support)),
                           .density = narrow(per_density * density[a]),
                           .pressure_over_density = narrow(per_energy * pressure[a] / density[a]),
                           .energy = narrow(per_energy * energy[a]),
                           .sound_speed = narrow(per_speed * sound_speed[a]),
                           .alpha = narrow(alpha[a])};
    });
}

template <class Scalar>
template <Reconstruction reconstruction>
double ForcePass<Scalar>::sweep(Particles& particles, const std::vector<Slopes<Scalar>>& slopes) {
    using Real = Lanes<Scalar>;
    const Scheme& scheme = context_.scheme;
    const Domain& domain = context_.domain;
    const Scale& scale = domain.scale();
    const auto acceleration = particles[field::acceleration];
    const auto heating = particles.has(field::heating) ? particles[field::heating] : std::span<double>{};

    const auto crossing = for_each_group<Scalar, ShortestCrossing>(
        domain.neighbourhood(), {Reach::mutual, domain.moving()},
        [&](const Group<Scalar>& group, ShortestCrossing& shortest) {
            const Rates<Real> rates = sum_rates<reconstruction>(group, scheme, gas_, slopes);
            const Real per_mass = 1 / group.own.mass;
            group.add(per_mass * rates.force, acceleration, scale.acceleration());
            if (!heating.empty()) group.add(per_mass * rates.power, heating, scale.specific_energy() / scale.time());
            shortest += {1.0 / std::ranges::max((rates.signal_speed * group.own.inverse_support).values())};
        });
    return scheme.courant * scheme.kernel.resolution() * crossing.time * scale.time();
}

template <class Scalar>
double ForcePass<Scalar>::run(Particles& particles, const std::vector<Slopes<Scalar>>& slopes) {
    pack(particles);
    switch (context_.scheme.reconstruction) {
        case Reconstruction::projected:
            return sweep<Reconstruction::projected>(particles, slopes);
        case Reconstruction::components:
            return sweep<Reconstruction::components>(particles, slopes);
        default:
            return sweep<Reconstruction::none>(particles, slopes);
    }
}

template class ForcePass<float>;
template class ForcePass<double>;

}  // namespace periastron
