#include <algorithm>
#include <cmath>
#include <numbers>

#include "eos/equation_of_state.hpp"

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

    [[nodiscard]] ColdState at(double density) const override {
        const double x = std::cbrt(density / density_);
        const double x2 = x * x;
        const double lorentz = std::sqrt(1 + x2);
        // P/ρ. The closed form cancels for slow electrons.
        const double ratio = x < 0.05 ? x2 * (1.0 / 5 - x2 * (1.0 / 14 - x2 * (1.0 / 24 - x2 * 5 / 176)))
                                      : (x * (2 * x2 - 3) * lorentz + 3 * std::asinh(x)) / (8 * x * x2);
        return {density * energy_ * ratio, energy_ * (x2 / (lorentz + 1) - ratio), energy_ * x2 / (3 * lorentz)};
    }

    [[nodiscard]] double density_at(double enthalpy) const override {
        const double kinetic = enthalpy / energy_;
        return density_ * std::pow(kinetic * (kinetic + 2), 1.5);
    }

    [[nodiscard]] Range central_densities() const override { return from(1e3 * gram_, 1e16 * gram_); }

private:
    double gram_;         ///< a gram per cubic centimetre
    double density_ = 0;  ///< at x = 1
    double energy_ = 0;   ///< the electrons' rest energy per mass
};

class Degenerate final : public EquationOfState {
public:
    Degenerate(double electron_fraction, double mass_number, const UnitSystem& units)
        : electrons_(electron_fraction, units),
          gas_constant_(cgs::boltzmann_constant / (mass_number * cgs::atomic_mass) /
                        units.in_cgs(dimension::specific_energy)),
          radiation_constant_(cgs::radiation_constant / units.in_cgs(dimension::pressure)) {}

    [[nodiscard]] bool is_barotropic() const override { return false; }
    [[nodiscard]] const ColdMatter* cold() const override { return &electrons_; }

    Lapses evaluate(const Matter& matter) const override {
        Lapses lapses;
        for (std::size_t a = 0; a < matter.density.size(); ++a) {
            const double density = matter.density[a];
            const ColdState cold = electrons_.at(density);
            const double temperature = temperature_at(density, lapses.heat(matter.internal_energy[a], cold));
            // Each is a pressure over the density.
            const double ions = gas_constant_ * temperature;
            const double photons = radiation_constant_ * std::pow(temperature * temperature, 2) / (3 * density);
            const double heating = temperature > 0 ? std::pow(ions + 4 * photons, 2) / (1.5 * ions + 12 * photons) : 0;
            matter.pressure[a] = cold.pressure + density * (ions + photons);
            matter.sound_speed[a] = std::sqrt(cold.stiffness + ions + heating);
        }
        return lapses;
    }

private:
    /// Newton's method falls monotonically from the lower of the temperatures of ions alone and of photons alone.
    [[nodiscard]] double temperature_at(double density, double heat) const {
        const double linear = 1.5 * gas_constant_;
        const double quartic = radiation_constant_ / density;
        double temperature = std::min(heat / linear, std::sqrt(std::sqrt(heat / quartic)));
        for (double step = temperature; step > 1e-8 * temperature; temperature -= step) {
            const double cubic = quartic * temperature * temperature * temperature;
            step = ((linear + cubic) * temperature - heat) / (linear + 4 * cubic);
        }
        return temperature;
    }

    ColdElectrons electrons_;
    double gas_constant_;  ///< per kelvin
    double radiation_constant_;
};

}  // namespace

std::shared_ptr<const EquationOfState> degenerate(double electron_fraction, double mass_number,
                                                  const UnitSystem& units) {
    return std::make_shared<Degenerate>(electron_fraction, mass_number, units);
}

}  // namespace periastron
