#include "eos/equation_of_state.hpp"
#include "eos/thermal.hpp"

namespace periastron {
namespace {

class Hybrid final : public EquationOfState {
public:
    Hybrid(PiecewisePolytrope cold, double thermal_gamma, double densest_known, const UnitSystem& units)
        : cold_(std::move(cold)),
          gamma_(thermal_gamma),
          densest_known_(densest_known),
          is_physical_(units.is_physical()),
          constants_(units) {}

    [[nodiscard]] bool is_barotropic() const override { return false; }
    [[nodiscard]] std::optional<double> thermal_gamma() const override { return gamma_; }
    [[nodiscard]] const ColdMatter* cold() const override { return &cold_; }
    [[nodiscard]] bool has_temperature() const override { return is_physical_; }

    Lapses evaluate(const Matter& matter) const override {
        Lapses lapses;
        for_each_strip(matter.density.size(), [&](const Strip& strip) {
            const Wide density = strip.load(matter.density);
            const ColdStateOf<Wide> cold = cold_.on_lanes(density);
            const Wide heat = lapses.heat(strip, strip.load(matter.internal_energy), cold.energy);
            strip.store(cold.pressure + (gamma_ - 1) * density * heat, matter.pressure);
            strip.store(sqrt(cold.stiffness + gamma_ * (gamma_ - 1) * heat), matter.sound_speed);
            lapses.beyond_table += strip.count(density > densest_known_);
            if (matter.temperature.empty()) return;
            // The pressure knows no temperature. This is that of free nucleons, photons and relativistic pairs.
            strip.store(temperature_of(heat, 1.5 * constants_.gas, 2.75 * constants_.radiation / density),
                        matter.temperature);
        });
        return lapses;
    }

    void evaluate_cold(const Matter& matter) const override {
        for_each_strip(matter.density.size(), [&](const Strip& strip) {
            const ColdStateOf<Wide> cold = cold_.on_lanes(strip.load(matter.density));
            strip.store(cold.energy, matter.internal_energy);
            strip.store(cold.pressure, matter.pressure);
        });
    }

private:
    PiecewisePolytrope cold_;
    double gamma_;
    double densest_known_;
    bool is_physical_;
    ThermalConstants constants_;
};

}  // namespace

std::shared_ptr<const EquationOfState> hybrid(PiecewisePolytrope cold, double thermal_gamma, double densest_known,
                                              const UnitSystem& units) {
    return std::make_shared<Hybrid>(std::move(cold), thermal_gamma, densest_known, units);
}

}  // namespace periastron
