#pragma once

#include "particles/particles.hpp"
#include "ranks/sums.hpp"

namespace periastron {

struct CentreOfMass {
    double mass = 0;
    Vec3d position;
    Vec3d velocity;
};

/// Collective. Of the particles a for which `belongs(a)` holds. Without any, the mass is zero and the rest is not a
/// number.
template <class Belongs>
CentreOfMass centre_of_mass(const Particles& particles, Belongs belongs) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const Mat3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
        return (belongs(a) ? mass[a] : 0) * Mat3d{{1, 0, 0}, position[a], velocity[a]};
    });
    return {sums.x.x, sums.y / sums.x.x, sums.z / sums.x.x};
}

/// With the hole.
inline CentreOfMass centre_of_mass(const Particles& particles) {
    const CentreOfMass gas = centre_of_mass(particles, [](std::size_t) { return true; });
    if (!particles.has_hole()) return gas;
    const Hole& hole = particles.hole();
    const double mass = gas.mass + hole.mass;
    return {mass, (gas.mass * gas.position + hole.mass * hole.position) / mass,
            (gas.mass * gas.velocity + hole.mass * hole.velocity) / mass};
}

/// Collective. The angular velocity about the z axis of a rigid body with the same angular momentum.
inline double mean_rotation(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const Vec3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
        const Vec3d& r = position[a];
        return mass[a] * Vec3d{cross(r, velocity[a]).z, r.x * r.x + r.y * r.y, 0};
    });
    return sums.y > 0 ? sums.x / sums.y : 0;
}

inline CentreOfMass centre_of_star(const Particles& particles, std::uint64_t which) {
    return centre_of_mass(particles,
                          [which, star = particles[field::star]](std::size_t a) { return star[a] == which; });
}

}  // namespace periastron
