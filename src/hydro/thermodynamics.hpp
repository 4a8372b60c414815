/// From whichever variables a scheme evolves to density, internal energy, pressure and sound speed.
#pragma once

#include <memory>

#include "eos/equation_of_state.hpp"
#include "hydro/fields.hpp"
#include "particles/module.hpp"

namespace periastron {

class Thermodynamics {
public:
    Thermodynamics(const HydroContext& context, std::shared_ptr<const EquationOfState> eos)
        : context_(context), eos_(std::move(eos)) {}

    void declare(Particles& particles) const;
    void start(Particles& particles);

    /// Brings what the density pass reads up to date: the internal energy, and a volume weight P^k.
    void before_density(Particles& particles, const Stage& stage) const;
    void after_density(Particles& particles, const Stage& stage) const;
    /// Turns the heating into the rate of the evolved variable.
    void finish_rates(Particles& particles) const;
    void finish_step(Particles& particles);

    void transfer(const Archive& archive);
    void report(Diagnostics& row) const;

private:
    /// Sets the evolved variable from the internal energy, or the other way round.
    void write_variable(Particles& particles) const;
    void read_variable(Particles& particles) const;
    /// Returns the energy that the floor adds.
    double apply_floor(Particles& particles, const std::string& counter) const;
    void evaluate_matter(Particles& particles) const;
    void weigh_by_pressure(Particles& particles) const;

    HydroContext context_;
    std::shared_ptr<const EquationOfState> eos_;
    double floor_energy_ = 0;
};

}  // namespace periastron
