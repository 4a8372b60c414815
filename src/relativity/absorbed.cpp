#include "relativity/absorbed.hpp"

#include "hydro/thermodynamics.hpp"
#include "ranks/sums.hpp"

namespace periastron {

void Absorbed::add(const Particles& particles, const Stage& stage, std::span<const std::uint8_t> is_inside,
                   bool is_leapfrog) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto momentum = particles[field::momentum];
    const auto momentum_rate = particles[field::momentum_rate];
    const auto energy = particles[field::thermokinetic_energy];
    const auto potential = particles.if_present(field::potential);
    const auto pressure = particles[field::pressure];
    const auto density = particles[field::density];
    const auto lapse = particles[field::lapse];
    const auto lorentz_factor = particles[field::lorentz_factor];
    const auto energy_rate =
        particles.has(field::entropy) ? std::span<const double>{} : particles.if_present(field::thermal_variable_rate);
    const Durations drift = stage.drifts(particles);
    const Durations step = stage.steps(particles);
    totals_ += sum_of_all(particles.size(), [&](std::size_t a) {
        if (is_inside[a] == 0) return Mat3d{};
        const double dt = is_leapfrog ? drift[a] - step[a] / 2 : 0;
        const Vec3d s = momentum[a] + dt * momentum_rate[a];
        // Where the energy follows the density, the neighbours do work as they fill the gap.
        const double more =
            energy_rate.empty() ? lapse[a] * pressure[a] / (lorentz_factor[a] * density[a]) : dt * energy_rate[a];
        return mass[a] *
               Mat3d{{1, energy[a] + more + (potential.empty() ? 0 : potential[a]), 0}, s, cross(position[a], s)};
    });
}

void Absorbed::report(Diagnostics& row) const {
    const auto& [scalars, momentum, angular_momentum] = totals_;
    row["mass"] += scalars.x;
    row.add("momentum", momentum);
    row.add("angular_momentum", angular_momentum);
    row["mass_absorbed"] = scalars.x;
    row["energy_absorbed"] = scalars.y;
    row.add("angular_momentum_absorbed", angular_momentum);
}

void Absorbed::transfer(const Archive& archive) { archive("absorbed", totals_); }

}  // namespace periastron
