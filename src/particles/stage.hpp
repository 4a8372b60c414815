/// For which particles, and when within the integration, rates are asked for.
#pragma once

#include "base/subset.hpp"
#include "particles/particles.hpp"

namespace periastron {

/// A span of time that all particles share, or that each has of its own.
struct Durations {
    double shared = 0;
    std::span<const double> own;

    double operator[](std::size_t a) const { return own.empty() ? shared : own[a]; }
};

/// The time that a step may cover.
struct Interval {
    double start = 0;
    double end = 0;
    double limit = 0;  ///< the longest step that suits all particles
};

struct Stage {
    double time = 0;
    /// The time since the last evaluation of any particle, which may be zero or negative within a Runge–Kutta step.
    double since_evaluation = 0;
    /// False at the start of a run and within a Runge–Kutta step.
    bool ends_step = false;
    /// The time since the last stage that ended a step: the length of the step, if all particles share it.
    double step = 0;

    Subset active{};          ///< the particles whose rates are wanted
    Subset resting{};         ///< in a substep, their other neighbours: moved to `time`, but with their old rates
    bool is_substep = false;  ///< if so, all further particles lag behind and must not be read

    [[nodiscard]] bool is_start() const { return !ends_step && step == 0; }
    [[nodiscard]] bool is_within_step() const { return !ends_step && step != 0; }
    /// By how much each active or resting particle has just been moved on.
    [[nodiscard]] Durations drifts(const Particles& particles) const {
        return {since_evaluation, particles.if_present(field::since_drift)};
    }
    /// The length of the step that each active particle ends.
    [[nodiscard]] Durations steps(const Particles& particles) const {
        return {step, particles.if_present(field::since_rates)};
    }
};

}  // namespace periastron
