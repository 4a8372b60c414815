#include "hydro/steering.hpp"

namespace periastron {

void steer_viscosity(const Dissipation& dissipation, Particles& particles, double dt) {
    const auto alpha = particles[field::alpha];
    const auto divergence = particles[field::divergence];
    const auto past_divergence = particles[field::past_divergence];
    const auto indicator = particles[field::shock_indicator];
    const auto support = particles[field::support];
    const auto sound_speed = particles[field::sound_speed];
    const bool steers = dissipation.steering != Steering::constant && dt > 0;
    parallel_for(particles.size(), [&](std::size_t a) {
        const double change = divergence[a] - std::exchange(past_divergence[a], divergence[a]);
        if (!steers) return;
        // Cullen & Dehnen (2010): α jumps when the compression steepens, and decays otherwise.
        const double sound_crossing_rate = 2 * sound_speed[a] / support[a];
        const double trigger = indicator[a] * std::max(-change / dt, 0.0);
        const double wanted = dissipation.alpha_max * trigger /
                              (trigger + dissipation.threshold * square(sound_crossing_rate) + tiny<double>);
        const double excess =
            (alpha[a] - dissipation.alpha_min) / (1 + dt * sound_crossing_rate / dissipation.decay_time);
        alpha[a] = std::max(wanted, dissipation.alpha_min + excess);
    });
}

}  // namespace periastron
