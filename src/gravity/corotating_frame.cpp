#include "gravity/corotating_frame.hpp"

#include "particles/centre_of_mass.hpp"
#include "storage/archive.hpp"

namespace periastron {

void CorotatingFrame::start(Particles& particles) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    rotation_.z = mean_rotation(particles);
    parallel_for(particles.size(), [&](std::size_t a) { velocity[a] -= cross(rotation_, position[a]); });
}

/// The Coriolis and centrifugal accelerations.
Vec3d CorotatingFrame::apparent(const Vec3d& position, const Vec3d& velocity) const {
    return -cross(rotation_, 2 * velocity + cross(rotation_, position));
}

void CorotatingFrame::add_rates(Particles& particles, const Stage& stage) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    stage.active.for_each([&](std::size_t a) { acceleration[a] += apparent(position[a], velocity[a]); });
}

double CorotatingFrame::step_limit() const { return 0.02 / std::abs(rotation_.z); }

void CorotatingFrame::transfer(const Archive& archive) { archive("rotation", rotation_); }

void CorotatingFrame::turn_back(Particles& particles, double time) const {
    const double cosine = std::cos(rotation_.z * time);
    const double sine = std::sin(rotation_.z * time);
    const Mat3d turn{{cosine, -sine, 0}, {sine, cosine, 0}, {0, 0, 1}};
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    parallel_for(particles.size(), [&](std::size_t a) {
        acceleration[a] = turn * (acceleration[a] - apparent(position[a], velocity[a]));
        velocity[a] = turn * (velocity[a] + cross(rotation_, position[a]));
        position[a] = turn * position[a];
    });
}

}  // namespace periastron
