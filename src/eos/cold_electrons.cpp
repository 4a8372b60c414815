#include "eos/cold_electrons.hpp"

#include <cmath>
#include <numbers>

#include "base/lane_functions.hpp"

namespace periastron {

ColdElectrons::ColdElectrons(double electron_fraction, const UnitSystem& units)
    : gram_(1 / units.in_cgs(dimension::density)) {
    using namespace cgs;
    const double number = 8 * std::numbers::pi / 3 * std::pow(electron_mass * speed_of_light / planck_constant, 3);
    density_ = gram_ * number * atomic_mass / electron_fraction;
    energy_ = electron_fraction * electron_mass / atomic_mass * speed_of_light * speed_of_light /
              units.in_cgs(dimension::specific_energy);
}

const ColdElectrons& ColdElectrons::of_hydrogen() {
    static const ColdElectrons electrons(1, UnitSystem::cgs());
    return electrons;
}

ColdStateOf<Wide> ColdElectrons::in_matter(const Wide& density, const Wide& electron_fraction) {
    const ColdStateOf<Wide> state = of_hydrogen().on_lanes(electron_fraction * density);
    return {state.pressure, electron_fraction * state.energy, electron_fraction * state.stiffness};
}

ColdStateOf<Wide> ColdElectrons::on_lanes(const Wide& density) const {
    const Wide x = pow(max(density / density_, tiny<double>), 1.0 / 3);
    const Wide x2 = x * x;
    const Wide lorentz = sqrt(1 + x2);
    // P/ρ. The closed form cancels for slow electrons.
    Wide series = 0;
    for (const double coefficient : {231.0 / 17408, 21.0 / 1280, 35.0 / 1664, 5.0 / 176, 1.0 / 24, 1.0 / 14, 1.0 / 5})
        series = coefficient - x2 * series;
    const Wide ratio =
        select(x < 0.15, x2 * series, (x * (2 * x2 - 3) * lorentz + 3 * log(x + lorentz)) / (8 * x * x2));
    return {density * energy_ * ratio, energy_ * (x2 / (lorentz + 1) - ratio), energy_ * x2 / (3 * lorentz)};
}

double ColdElectrons::density_at(double enthalpy) const {
    const double kinetic = enthalpy / energy_;
    return density_ * std::pow(kinetic * (kinetic + 2), 1.5);
}

}  // namespace periastron
