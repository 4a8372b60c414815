#pragma once

#include "particles/stage.hpp"

namespace periastron {

/// The step that each active particle ends, on its own clock and in seconds.
class ProperSteps {
public:
    ProperSteps(const Particles& particles, const Stage& stage, const UnitSystem& units)
        : steps_(stage.steps(particles)),
          lapse_(particles.if_present(field::lapse)),
          lorentz_factor_(particles.if_present(field::lorentz_factor)),
          second_(units.time) {}

    double operator[](std::size_t a) const { return second_ * steps_[a] * rate(a); }
    /// dτ/dt.
    [[nodiscard]] double rate(std::size_t a) const { return lapse_.empty() ? 1 : lapse_[a] / lorentz_factor_[a]; }

private:
    Durations steps_;
    std::span<const double> lapse_, lorentz_factor_;
    double second_;
};

}  // namespace periastron
