/// From whichever variables a scheme evolves to density, internal energy, pressure and sound speed.
#pragma once

#include <memory>

#include "eos/equation_of_state.hpp"
#include "hydro/fields.hpp"
#include "particles/module.hpp"

namespace periastron {

namespace field {
/// u + v²/2. In relativity it is the canonical energy e per rest mass, without c².
inline const Field<double> thermokinetic_energy{{"thermokinetic_energy", dimension::specific_energy}};
inline const Field<double> entropy{{"entropy"}};  ///< the heat over ρ^(Γ-1)
inline const Field<double> thermal_variable_rate{{"thermal_variable_rate"}};
}  // namespace field

class Thermodynamics {
public:
    Thermodynamics() = default;
    Thermodynamics(const Thermodynamics&) = delete;
    Thermodynamics& operator=(const Thermodynamics&) = delete;
    virtual ~Thermodynamics() = default;

    virtual void declare(Particles& particles) = 0;
    virtual void start(Particles& particles) = 0;

    /// Brings what the density pass reads up to date: the velocity, the internal energy, and the pressure for a volume
    /// weight P^k. Resting particles get their whole state here.
    virtual void before_density(Particles& particles, const Stage& stage) = 0;
    virtual void after_density(Particles& particles, const Stage& stage) = 0;
    /// Turns the heating and the acceleration into the rates of the evolved variables.
    virtual void finish_rates(Particles& particles, const Subset& active) const = 0;
    virtual void finish_step(Particles& particles, const Stage& stage) = 0;
    /// After that, takes on an internal energy and a composition that have changed at a fixed density and velocity.
    virtual void adopt(Particles& particles, const Subset& active) = 0;

    /// What floors have added to the run's energy, on all ranks.
    double floor_energy = 0;
};

std::unique_ptr<Thermodynamics> make_newtonian_gas(const HydroContext& context,
                                                   std::shared_ptr<const EquationOfState> eos);

}  // namespace periastron
