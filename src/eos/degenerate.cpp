#include "eos/cold_electrons.hpp"
#include "eos/equation_of_state.hpp"
#include "eos/thermal.hpp"

namespace periastron {
namespace {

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

namespace eos_reader {
std::shared_ptr<const EquationOfState> degenerate(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    const Composition usual = read_usual_composition(parameters);
    return std::make_shared<Degenerate>(usual.electron_fraction, usual.mass_number, units);
}
}  // namespace eos_reader

}  // namespace periastron
