#include "evolve/leapfrog.hpp"

namespace periastron {
namespace {

/// Calls `update(a, i)` for each number i of each particle a, in a field of scalars or of vectors.
template <class Update>
void for_each_number(const Subset& subset, bool is_vector, Update update) {
    if (is_vector) {
        subset.for_each([=](std::size_t a) {
            for (std::size_t i = 3 * a; i < 3 * a + 3; ++i) update(a, i);
        });
    } else {
        subset.for_each([=](std::size_t a) { update(a, a); });
    }
}

}  // namespace

void Leapfrog::drift(Particles& particles, const Stage& stage) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const Durations dt = stage.drifts(particles);
    for (const Subset* subset : {&stage.active, &stage.resting})
        subset->for_each([=](std::size_t a) { position[a] += dt[a] * (velocity[a] + dt[a] / 2 * acceleration[a]); });
}

void Leapfrog::predict(Particles& particles, const Stage& stage) {
    const Durations dt = stage.drifts(particles);
    const Durations step = stage.steps(particles);
    halfway_.resize(particles.evolved().size());
    for (std::size_t k = 0; k < halfway_.size(); ++k) {
        const std::span<double> value = particles.numbers(*particles.evolved()[k].value);
        const std::span<const double> rate = particles.numbers(*particles.evolved()[k].rate);
        const bool is_vector = particles.evolved()[k].value->components() > 1;
        halfway_[k].resize(value.size());
        for_each_number(stage.active, is_vector, [=, half = halfway_[k].data()](std::size_t a, std::size_t i) {
            half[i] = value[i] + (dt[a] - step[a] / 2) * rate[i];
            value[i] += dt[a] * rate[i];
        });
        for_each_number(stage.resting, is_vector, [=](std::size_t a, std::size_t i) { value[i] += dt[a] * rate[i]; });
    }
}

void Leapfrog::correct(Particles& particles, const Stage& stage) const {
    const Durations step = stage.steps(particles);
    for (std::size_t k = 0; k < halfway_.size(); ++k) {
        const std::span<double> value = particles.numbers(*particles.evolved()[k].value);
        const std::span<const double> rate = particles.numbers(*particles.evolved()[k].rate);
        for_each_number(stage.active, particles.evolved()[k].value->components() > 1,
                        [=, half = halfway_[k].data()](std::size_t a, std::size_t i) {
                            value[i] = half[i] + step[a] / 2 * rate[i];
                        });
    }
}

}  // namespace periastron
