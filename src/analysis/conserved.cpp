#include "analysis/conserved.hpp"

#include "ranks/sums.hpp"

namespace periastron {

void report_conserved(const Particles& particles, Diagnostics& row) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto energy = particles[field::internal_energy];
    const auto density = particles[field::density];
    const auto [scalars, momentum, angular_momentum] = sum_of_all(particles.size(), [&](std::size_t a) {
        const Vec3d& v = velocity[a];
        return mass[a] * Mat3d{{1, dot(v, v) / 2, energy[a]}, v, cross(position[a], v)};
    });
    row["mass"] = scalars.x;
    row["energy_kinetic"] = scalars.y;
    row["energy_internal"] = scalars.z;
    row["energy_potential"] = 0;
    row["energy_total"] = scalars.y + scalars.z;
    row.add("momentum", momentum);
    row.add("angular_momentum", angular_momentum);
    row["density_max"] = greatest_of_all(particles.size(), [&](std::size_t a) { return density[a]; });
}

}  // namespace periastron
