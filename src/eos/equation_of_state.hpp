/// Equations of state. A new one is a source file with a class like this, and a line in equation_of_state.cpp.
#pragma once

#include <memory>
#include <span>

#include "eos/cold_matter.hpp"

namespace periastron {

/// The thermodynamic state of a run of particles, in the run's units.
struct Matter {
    std::span<const double> density;
    std::span<double> internal_energy;  ///< per mass; an input, unless the matter is barotropic
    std::span<double> pressure;
    std::span<double> sound_speed;
};

/// How many states lay outside what an equation of state describes.
struct Lapses {
    std::uint64_t below_cold = 0;
    std::uint64_t beyond_table = 0;

    /// The energy above that of cold matter, and never less than none.
    double heat(double energy, const ColdState& cold) {
        below_cold += energy < cold.energy ? 1 : 0;
        return std::max(energy - cold.energy, 0.0);
    }
};

class EquationOfState {
public:
    EquationOfState() = default;
    EquationOfState(const EquationOfState&) = delete;
    EquationOfState& operator=(const EquationOfState&) = delete;
    virtual ~EquationOfState() = default;

    static std::shared_ptr<const EquationOfState> read(Parameters& parameters);

    /// Whether the density alone fixes the state, so that no energy is evolved.
    [[nodiscard]] virtual bool is_barotropic() const = 0;
    /// The adiabatic exponent, if it is the same in every state.
    [[nodiscard]] virtual std::optional<double> gamma() const { return std::nullopt; }
    /// Its state without heat, if that has pressure.
    [[nodiscard]] virtual const ColdMatter* cold() const { return nullptr; }
    virtual Lapses evaluate(const Matter& matter) const = 0;
};

/// P = (Γ - 1) ρ u.
std::shared_ptr<const EquationOfState> ideal_gas(double gamma);
/// P = K ρ^Γ. Heat from shocks is lost.
std::shared_ptr<const EquationOfState> polytrope(double k, double gamma);
/// P = P_cold + (Γ - 1) ρ (u - u_cold).
std::shared_ptr<const EquationOfState> hybrid(PiecewisePolytrope cold, double thermal_gamma, double densest_known);
/// Cold electrons, with ideal ions and radiation at one temperature.
std::shared_ptr<const EquationOfState> degenerate(double electron_fraction, double mass_number,
                                                  const UnitSystem& units);

/// The run's units, for matter that needs physical ones. Others are refused.
const UnitSystem& physical_units(Parameters& parameters);

namespace parameter {
extern const Parameter<std::string>& eos_type;
extern const Parameter<double> eos_gamma;
extern const Parameter<double> eos_k;
}  // namespace parameter

}  // namespace periastron
