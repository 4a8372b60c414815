#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/lane_functions.hpp"
#include "eos/equation_of_state.hpp"
#include "eos/thermal.hpp"

namespace periastron {
namespace {

/// An ideal Fermi gas of any Fermi momentum x, in units of the electron's mass times c.
class ColdElectrons final : public ColdMatter {
public:
    ColdElectrons(double electron_fraction, const UnitSystem& units) : gram_(1 / units.in_cgs(dimension::density)) {
        using namespace cgs;
        const double number = 8 * std::numbers::pi / 3 * std::pow(electron_mass * speed_of_light / planck_constant, 3);
        density_ = gram_ * number * atomic_mass / electron_fraction;
        energy_ = electron_fraction * electron_mass / atomic_mass * speed_of_light * speed_of_light /
                  units.in_cgs(dimension::specific_energy);
    }

    [[nodiscard]] ColdStateOf<Wide> on_lanes(const Wide& density) const override {
        const Wide x = pow(max(density / density_, tiny<double>), 1.0 / 3);
        const Wide x2 = x * x;
        const Wide lorentz = sqrt(1 + x2);
        // P/ρ. The closed form cancels for slow electrons.
        Wide series = 0;
        for (const double coefficient :
             {231.0 / 17408, 21.0 / 1280, 35.0 / 1664, 5.0 / 176, 1.0 / 24, 1.0 / 14, 1.0 / 5})
            series = coefficient - x2 * series;
        const Wide ratio =
            select(x < 0.15, x2 * series, (x * (2 * x2 - 3) * lorentz + 3 * log(x + lorentz)) / (8 * x * x2));
        return {density * energy_ * ratio, energy_ * (x2 / (lorentz + 1) - ratio), energy_ * x2 / (3 * lorentz)};
    }

    [[nodiscard]] double density_at(double enthalpy) const override {
        const double kinetic = enthalpy / energy_;
        return density_ * std::pow(kinetic * (kinetic + 2), 1.5);
    }

    [[nodiscard]] std::vector<Range> central_densities() const override { return {from(1e3 * gram_, 1e16 * gram_)}; }

private:
    double gram_;         ///< a gram per cubic centimetre
    double density_ = 0;  ///< at x = 1
    double energy_ = 0;   ///< the electrons' rest energy per mass
};

class Degenerate final : public EquationOfState {
public:
    Degenerate(double electron_fraction, double mass_number, const UnitSystem& units)
        : electrons_(electron_fraction, units), composition_{electron_fraction, mass_number}, constants_(units) {}

    [[nodiscard]] bool is_barotropic() const override { return false; }
    [[nodiscard]] const ColdMatter* cold() const override { return &electrons_; }
    [[nodiscard]] bool has_temperature() const override { return true; }
    [[nodiscard]] std::optional<Composition> composition() const override { return composition_; }

    Lapses evaluate(const Matter& matter) const override {
        Lapses lapses;
        for_each_strip(matter.density.size(), [&](const Strip& strip) {
            const Wide density = max(strip.load(matter.density), tiny<double>);
            const ColdStateOf<Wide> cold = cold_state(matter, strip);
            const Wide heat = lapses.heat(strip, strip.load(matter.internal_energy), cold.energy);
            const Wide gas_constant = constants_.gas / strip.load(matter.mass_number, composition_.mass_number);
            const Wide quartic = constants_.radiation / density;
            const Wide temperature = temperature_of(heat, 1.5 * gas_constant, quartic);
            // Each is a pressure over the density.
            const Wide ions = gas_constant * temperature;
            const Wide photons = (1.0 / 3) * quartic * power<4>(temperature);
            const Wide heating = square(ions + 4 * photons) / (1.5 * ions + 12 * photons + tiny<double>);
            strip.store(cold.pressure + density * (ions + photons), matter.pressure);
            strip.store(sqrt(cold.stiffness + ions + heating), matter.sound_speed);
            if (!matter.temperature.empty()) strip.store(temperature, matter.temperature);
        });
        return lapses;
    }

    void evaluate_cold(const Matter& matter) const override {
        for_each_strip(matter.density.size(), [&](const Strip& strip) {
            const ColdStateOf<Wide> cold = cold_state(matter, strip);
            strip.store(cold.energy, matter.internal_energy);
            strip.store(cold.pressure, matter.pressure);
        });
    }

private:
    /// The electrons know only their own number density.
    [[nodiscard]] ColdStateOf<Wide> cold_state(const Matter& matter, const Strip& strip) const {
        const double usual = composition_.electron_fraction;
        const Wide richness = strip.load(matter.electron_fraction, usual) / usual;
        const ColdStateOf<Wide> state = electrons_.on_lanes(richness * strip.load(matter.density));
        return {state.pressure, richness * state.energy, richness * state.stiffness};
    }

    ColdElectrons electrons_;
    Composition composition_;
    ThermalConstants constants_;
};

}  // namespace

std::shared_ptr<const EquationOfState> degenerate(double electron_fraction, double mass_number,
                                                  const UnitSystem& units) {
    return std::make_shared<Degenerate>(electron_fraction, mass_number, units);
}

}  // namespace periastron
