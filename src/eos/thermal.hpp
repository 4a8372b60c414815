/// The temperature of ideal particles and radiation that share an energy.
#pragma once

#include "base/strip.hpp"
#include "base/units.hpp"

namespace periastron {

/// In the run's units, with temperatures in kelvin.
struct ThermalConstants {
    double gas = 0;  ///< Boltzmann's over the atomic mass unit
    double radiation = 0;

    explicit ThermalConstants(const UnitSystem& units)
        : gas(cgs::gas_constant / units.in_cgs(dimension::specific_energy)),
          radiation(cgs::radiation_constant / units.in_cgs(dimension::pressure)) {}
};

/// Solves heat = linear T + quartic T⁴. Newton's method falls monotonically from the lower of the two terms' own
/// solutions, which is at most 38 % too high, and reaches rounding in five steps.
inline Wide temperature_of(const Wide& heat, const Wide& linear, const Wide& quartic) {
    Wide temperature = min(heat / linear, sqrt(sqrt(heat / quartic)));
    for (int step = 0; step < 5; ++step) {
        const Wide cubic = quartic * power<3>(temperature);
        temperature -= ((linear + cubic) * temperature - heat) / (linear + 4 * cubic);
    }
    return temperature;
}

}  // namespace periastron
