#include "hydro/formulation.hpp"

#include "hydro/density.hpp"

namespace periastron {
namespace {

/// In ψ no pressure counts as less than this, in units of the scale.
constexpr double least_psi_pressure = 1e-16;

/// Distances of 1/Ω from one. The particles' disorder stays below the first.
constexpr double smooth_grad_h = 0.1, rough_grad_h = 0.25;

double raised(double x, double exponent) { return exponent == 0 ? 1 : exponent == 1 ? x : std::pow(x, exponent); }

}  // namespace

template <class Scalar>
void pack_gas(const HydroContext& context, const Particles& particles, std::vector<Gas<Scalar>>& gas) {
    const Scheme& scheme = context.scheme;
    const Scale& scale = context.domain.scale();
    const auto mass = particles[field::mass];
    const auto support = particles[field::support];
    const auto density = particles[summed_density(particles)];
    const auto rest_density = particles[field::density];
    const auto lapse = particles.if_present(field::lapse);
    const auto lorentz_factor = particles.if_present(field::lorentz_factor);
    const auto pressure = particles[field::pressure];
    const auto energy = conducted_energy(particles);
    const auto sound_speed = crossing_speed(particles);
    const VolumeWeights volume_weight(scheme, scale, particles);
    // A corrected gradient already holds Ω, and the Riemann schemes are defined without it.
    const auto grad_h = scheme.has_omega() ? particles[field::grad_h] : std::span<const double>{};
    const std::optional<Psi> psi = scheme.psi;
    const int dimensions = scheme.dimensions();
    const double per_mass = 1 / scale.mass;
    const double per_density = 1 / scale.density(dimensions);
    const double per_energy = 1 / scale.specific_energy();
    const double per_speed = 1 / scale.velocity;

    context.domain.pack(gas, [&](std::size_t a) {
        const auto narrow = [](double value) { return static_cast<Scalar>(value); };
        const double m = per_mass * mass[a];
        const double rho = per_density * density[a];
        const double root_determinant =
            lapse.empty() ? 1 : lapse[a] * density[a] / (lorentz_factor[a] * rest_density[a]);
        const double p = per_density * per_energy * pressure[a] * root_determinant;
        const double inverse_support = scale.length / support[a];
        const double weight =
            psi ? m / (raised(rho, psi->density) * raised(std::max(p, least_psi_pressure), psi->pressure))
                : volume_weight[a];
        return Gas<Scalar>{.weight = narrow(weight),
                           .face = narrow(m * m / (rho * weight) * (grad_h.empty() ? 1 : grad_h[a])),
                           .gradient_unit = narrow(inverse_support * cube_in(dimensions, inverse_support)),
                           .density = narrow(rho),
                           .pressure_over_density = narrow(p / rho),
                           .energy = narrow(per_energy * energy[a]),
                           .sound_speed = narrow(per_speed * sound_speed[a]),
                           .alpha = 0};
    });
    if (!psi || psi->pressure == 0) return;
    context.ledger.count("psi_pressure_floor", context.domain.present().sum([&](std::size_t a) -> std::uint64_t {
        return per_density * per_energy * pressure[a] < least_psi_pressure;
    }));
}

template <class Scalar>
void pack_summed_faces(const HydroContext& context, const Particles& particles,
                       std::vector<SummedFace<Scalar>>& faces) {
    const Scale& scale = context.domain.scale();
    const auto mass = particles[field::mass];
    const auto density = particles[summed_density(particles)];
    const auto grad_h = particles[field::grad_h];
    const auto correction = particles.if_present(field::virial_correction);
    const VolumeWeights weight(context.scheme, scale, particles);
    const double unit = scale.density(context.scheme.dimensions()) / square(scale.mass);
    context.domain.pack(faces, [&](std::size_t a) {
        return SummedFace<Scalar>{
            static_cast<Scalar>(weight[a]),
            static_cast<Scalar>(unit * square(mass[a]) * grad_h[a] / (density[a] * weight[a])),
            static_cast<Scalar>(
                std::clamp((std::abs(grad_h[a] - 1) - smooth_grad_h) / (rough_grad_h - smooth_grad_h), 0.0, 1.0)),
            static_cast<Scalar>(correction.empty() ? 1 : 1 + correction[a])};
    });
}

template <class Scalar>
void pack_boosts(const HydroContext& context, const Particles& particles, HydroRows<Scalar>& rows) {
    const auto momentum = particles[field::momentum];
    const auto lorentz_factor = particles[field::lorentz_factor];
    const auto lapse = particles[field::lapse];
    const auto light_speed = particles[field::light_speed];
    const auto enthalpy = particles[field::enthalpy];
    const auto sound_speed = particles[field::sound_speed];
    const double c = context.scheme.speed_of_light.value_or(1);
    rows.speed_of_light = c / context.domain.scale().velocity;
    context.domain.pack(rows.boosts, [&](std::size_t a) {
        const auto narrow = [](double value) { return static_cast<Scalar>(value); };
        const double w = lorentz_factor[a];
        const double h = 1 + enthalpy[a];
        const Vec3d v = light_speed[a] / (lapse[a] * h * w * c) * momentum[a];
        // Where space is stretched more in one direction than in another, that can be faster than V.
        const double excess = std::max(dot(v, v) + 1 / (w * w), 1.0);
        return Boost<Scalar>{.velocity = convert<Scalar>(1 / std::sqrt(excess) * v),
                             .lorentz_factor = narrow(w),
                             .inertia = narrow(h * w * lapse[a] / square(light_speed[a])),
                             .dilation = narrow(w / lapse[a]),
                             .light_speed = narrow(light_speed[a]),
                             .sound_speed = narrow(std::min(sound_speed[a] / (c * std::sqrt(h)), 1.0)),
                             .is_gas = narrow(lapse[a] < context.scheme.dust_lapse ? 0 : 1)};
    });
}

template <class Scalar>
void pack_alpha(const HydroContext& context, const Particles& particles, std::vector<Gas<Scalar>>& gas) {
    const Steering steering = context.scheme.dissipation.steering;
    const auto alpha = particles.if_present(field::alpha);
    // Where there is a trigger, the shear limiter has already acted on that.
    const bool limits_alpha = steering == Steering::constant || steering == Steering::morris_monaghan;
    const auto limiter = limits_alpha ? particles.if_present(field::shear) : std::span<const double>{};
    context.domain.present().for_each([&](std::size_t a) {
        gas[a].alpha = static_cast<Scalar>((alpha.empty() ? 1 : alpha[a]) * (limiter.empty() ? 1 : limiter[a]));
    });
    context.domain.ghosts().fill(gas);
}

template void pack_gas(const HydroContext&, const Particles&, std::vector<Gas<float>>&);
template void pack_gas(const HydroContext&, const Particles&, std::vector<Gas<double>>&);
template void pack_summed_faces(const HydroContext&, const Particles&, std::vector<SummedFace<float>>&);
template void pack_summed_faces(const HydroContext&, const Particles&, std::vector<SummedFace<double>>&);
template void pack_boosts(const HydroContext&, const Particles&, HydroRows<float>&);
template void pack_boosts(const HydroContext&, const Particles&, HydroRows<double>&);
template void pack_alpha(const HydroContext&, const Particles&, std::vector<Gas<float>>&);
template void pack_alpha(const HydroContext&, const Particles&, std::vector<Gas<double>>&);

}  // namespace periastron
