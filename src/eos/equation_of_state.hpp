/// Equations of state. A new one is a source file with a class like this, and a line in equation_of_state.cpp.
#pragma once

#include <memory>
#include <span>

#include "base/parameters.hpp"

namespace periastron {

/// The thermodynamic state of a run of particles, in the run's units.
struct Matter {
    std::span<const double> density;
    std::span<double> internal_energy;  ///< per mass; an input, unless the matter is barotropic
    std::span<double> pressure;
    std::span<double> sound_speed;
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
    virtual void evaluate(const Matter& matter) const = 0;
};

/// P = (Γ - 1) ρ u.
std::shared_ptr<const EquationOfState> ideal_gas(double gamma);
/// P = K ρ^Γ. Heat from shocks is lost.
std::shared_ptr<const EquationOfState> polytrope(double k, double gamma);

namespace parameter {
extern const Parameter<std::string>& eos_type;
extern const Parameter<double> eos_gamma;
extern const Parameter<double> eos_k;
}  // namespace parameter

}  // namespace periastron
