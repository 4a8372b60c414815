#include "analysis/conserved.hpp"

#include "hydro/thermodynamics.hpp"
#include "ranks/sums.hpp"

namespace periastron {

namespace {

/// `scalars` are the mass, and the kinetic and the internal energy.
void report_sums(const Vec3d& scalars, double potential, const Vec3d& momentum, const Vec3d& angular_momentum,
                 const Particles& particles, Diagnostics& row) {
    row["mass"] = scalars.x;
    row["energy_kinetic"] = scalars.y;
    row["energy_internal"] = scalars.z;
    row["energy_potential"] = potential;
    row["energy_total"] = scalars.y + scalars.z + potential;
    row.add("momentum", momentum);
    row.add("angular_momentum", angular_momentum);
    row["density_max"] =
        greatest_of_all(particles.size(), [density = particles[field::density]](std::size_t a) { return density[a]; });
}

}  // namespace

void report_conserved(const Particles& particles, Diagnostics& row) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto energy = particles[field::internal_energy];
    const auto [scalars, momentum, angular_momentum] = sum_of_all(particles.size(), [&](std::size_t a) {
        const Vec3d& v = velocity[a];
        return mass[a] * Mat3d{{1, dot(v, v) / 2, energy[a]}, v, cross(position[a], v)};
    });
    report_sums(scalars, 0, momentum, angular_momentum, particles, row);
}

void report_canonical(const Particles& particles, double speed_of_light, Diagnostics& row) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto momentum = particles[field::momentum];
    const auto canonical = particles[field::thermokinetic_energy];
    const auto energy = particles[field::internal_energy];
    const auto lapse = particles[field::lapse];
    const auto lorentz_factor = particles[field::lorentz_factor];
    const auto potential = particles.if_present(field::potential);
    const auto [scalars, linear, angular] = sum_of_all(particles.size(), [&](std::size_t a) {
        const Vec3d terms{1, canonical[a], energy[a] * lapse[a] / lorentz_factor[a]};
        return mass[a] * Mat3d{terms, momentum[a], cross(position[a], momentum[a])};
    });
    const Vec3d more = sum_of_all(particles.size(), [&](std::size_t a) {
        const bool escapes =
            canonical[a] + (potential.empty() ? 0 : potential[a]) > 0 && dot(position[a], velocity[a]) > 0;
        return mass[a] * Vec3d{square(speed_of_light) * (lapse[a] - 1), escapes ? 1.0 : 0.0, 0};
    });
    report_sums({scalars.x, scalars.y - scalars.z - more.x, scalars.z}, more.x, linear, angular, particles, row);
    row["lorentz_factor_max"] = greatest_of_all(particles.size(), [&](std::size_t a) { return lorentz_factor[a]; });
    if (particles.has(field::hole_pull)) row["mass_unbound"] = more.y;
}

}  // namespace periastron
