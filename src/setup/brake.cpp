#include "setup/brake.hpp"

#include "ranks/sums.hpp"
#include "setup/hand_over.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

const Field<double> held_entropy{{"held_entropy"}};  ///< u / ρ^(Γ-1)
const Field<double> held_heat{{"held_heat", dimension::specific_energy}};

}  // namespace

void Brake::start(Particles& particles) {
    if (eos_.is_barotropic()) return;
    if (eos_.cold() != nullptr) return add_heat(particles, held_heat, eos_);
    particles.add(held_entropy);
    const auto entropy = particles[held_entropy];
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const double exponent = eos_.gamma().value_or(0) - 1;
    parallel_for(entropy.size(), [&](std::size_t a) { entropy[a] = energy[a] / std::pow(density[a], exponent); });
}

void Brake::add_rates(Particles& particles, const Stage& /*stage*/) {
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    parallel_for(particles.size(), [&](std::size_t a) { acceleration[a] -= friction_ * velocity[a]; });
}

void Brake::finish_step(Particles& particles, const Stage& stage) {
    const auto mass = particles[field::mass];
    const auto velocity = particles[field::velocity];
    const double kinetic =
        sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * dot(velocity[a], velocity[a]) / 2; });
    const double before = std::exchange(kinetic_, kinetic);
    if (friction_ > 0) {
        swing_ = kinetic;
    } else if (kinetic < before) {
        // Like a pendulum, the star is nearest to its rest when it moves fastest (Kaltenborn et al. 2023).
        std::ranges::fill(velocity, Vec3d{});
        swing_ = before;
        kinetic_ = 0;
    }

    const auto entropy = particles.if_present(held_entropy);
    const auto heat = particles.if_present(held_heat);
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const double exponent = eos_.gamma().value_or(0) - 1;
    parallel_for(entropy.size(), [&](std::size_t a) { energy[a] = entropy[a] * std::pow(density[a], exponent); });
    if (eos_.cold() == nullptr) return;
    for_each_cold_state(eos_, particles, stage.active,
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
