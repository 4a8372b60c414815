/// The energy that relativistic gas would have far away, over its rest energy, if the metric did not change.
#pragma once

#include "hydro/thermodynamics.hpp"

namespace periastron {

class EnergyFarAway {
public:
    EnergyFarAway(const Particles& particles, double speed_of_light)
        : canonical_(particles[field::thermokinetic_energy]),
          enthalpy_(particles[field::enthalpy]),
          density_(particles[field::density]),
          pressure_(particles[field::pressure]),
          lapse_(particles[field::lapse]),
          lorentz_factor_(particles[field::lorentz_factor]),
          c2_(square(speed_of_light)) {}

    /// -h u_t, if it turns its enthalpy into motion.
    [[nodiscard]] double bernoulli(std::size_t a) const {
        const double work = lapse_[a] * pressure_[a] / (lorentz_factor_[a] * density_[a]);
        return 1 + (canonical_[a] + work) / c2_;
    }
    /// -u_t, if it falls freely.
    [[nodiscard]] double geodesic(std::size_t a) const { return bernoulli(a) / (1 + enthalpy_[a]); }

private:
    std::span<const double> canonical_, enthalpy_, density_, pressure_, lapse_, lorentz_factor_;
    double c2_;
};

}  // namespace periastron
