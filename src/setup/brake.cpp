#include "setup/brake.hpp"

#include "eos/isentrope.hpp"
#include "ranks/sums.hpp"
#include "setup/hand_over.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

const Field<double> held_entropy{{"held_entropy"}};  ///< u / ρ^(Γ-1)
// In matter with a cold state, a point on the isentrope. Without the density, as in older checkpoints, the heat is
// held.
const Field<double> held_heat{{"held_heat", dimension::specific_energy}};
const Field<double> held_density{{"held_density", dimension::density}};

}  // namespace

void Brake::start(Particles& particles) {
    if (eos_.is_barotropic()) return;
    if (eos_.cold() != nullptr) {
        add_heat(particles, held_heat, eos_);
        particles.add(held_density);
        std::ranges::copy(particles[field::density], particles[held_density].begin());
        return;
    }
    particles.add(held_entropy);
    const auto entropy = particles[held_entropy];
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const double exponent = eos_.gamma().value_or(0) - 1;
    parallel_for(entropy.size(), [&](std::size_t a) { entropy[a] = energy[a] / std::pow(density[a], exponent); });
}

/// About a giant's core the dynamical time is far shorter than the whole star's, and the friction follows it.
void Brake::add_rates(Particles& particles, const Stage& stage) {
    const auto position = particles[field::position];
    const auto star = particles[field::star];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const std::array cores{particles.core_of(1), particles.core_of(2)};
    const auto about_core = [&](std::size_t a) {
        const PointMass& core = cores[star[a] - 1];
        if (core.mass == 0) return 0.0;
        const double distance = std::max(norm(position[a] - core.position), core.softening);
        const double friction = damping_ * std::sqrt(gravitational_constant_ * core.mass / power<3>(distance));
        return friction * stage.step > most_in_step ? most_in_step / stage.step : friction;
    };
    parallel_for(particles.size(),
                 [&](std::size_t a) { acceleration[a] -= std::max(friction_, about_core(a)) * velocity[a]; });
}

void Brake::finish_rates(Particles& particles, const Stage& /*stage*/) {
    for (PointMass& point : particles.point_masses()) point.acceleration -= friction_ * point.velocity;
}

void Brake::finish_step(Particles& particles, const Stage& stage) {
    const auto mass = particles[field::mass];
    const auto velocity = particles[field::velocity];
    double kinetic =
        sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * dot(velocity[a], velocity[a]) / 2; });
    for (const PointMass& point : particles.point_masses())
        kinetic += point.mass * dot(point.velocity, point.velocity) / 2;
    const double before = std::exchange(kinetic_, kinetic);
    if (friction_ > 0) {
        swing_ = kinetic;
    } else if (kinetic < before) {
        // Like a pendulum, the star is nearest to its rest when it moves fastest (Kaltenborn et al. 2023).
        std::ranges::fill(velocity, Vec3d{});
        for (PointMass& point : particles.point_masses()) point.velocity = {};
        swing_ = before;
        kinetic_ = 0;
    }
    hold_entropy(particles, stage.active);
}

void Brake::hold_entropy(Particles& particles, const Subset& subset) const {
    const auto entropy = particles.if_present(held_entropy);
    const auto heat = particles.if_present(held_heat);
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const double exponent = eos_.gamma().value_or(0) - 1;
    parallel_for(entropy.size(), [&](std::size_t a) { energy[a] = entropy[a] * std::pow(density[a], exponent); });
    if (eos_.cold() == nullptr) return;
    if (const auto old_density = particles.if_present(held_density); !old_density.empty()) {
        subset.for_each_block([&](const Block& block) {
            follow_isentrope(eos_, Matter::of(particles, block), block.of(old_density), block.of(heat));
            std::ranges::copy(block.of(density), block.of(old_density).begin());
        });
    }
    for_each_cold_state(eos_, particles, subset,
                        [&](std::size_t a, double cold, double) { energy[a] = cold + (heat.empty() ? 0 : heat[a]); });
}

void Brake::transfer(const Archive& archive) {
    archive("kinetic", kinetic_);
    archive("swing", swing_);
}

void Brake::report(const Particles& /*particles*/, Diagnostics& row) const {
    row["swing"] = std::max(swing_, kinetic_);
}

}  // namespace periastron
