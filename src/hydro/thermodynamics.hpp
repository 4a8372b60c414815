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

    void declare(Particles& particles);
    void start(Particles& particles);
    void begin_substeps(const Particles& particles);

    /// Brings what the density pass reads up to date: the internal energy, and a volume weight P^k. Resting particles
    /// get their whole state here.
    void before_density(Particles& particles, const Stage& stage);
    void after_density(Particles& particles, const Stage& stage) const;
    /// Turns the heating into the rate of the evolved variable.
    void finish_rates(Particles& particles, const Subset& active) const;
    void finish_step(Particles& particles, const Subset& active);

    void transfer(const Archive& archive);
    void report(Diagnostics& row) const;

private:
    /// Sets the evolved variable from the internal energy, or the other way round.
    void write_variable(Particles& particles, const Subset& subset) const;
    void read_variable(Particles& particles, const Subset& subset) const;
    /// Returns the energy that the floor adds on all ranks.
    double apply_floor(Particles& particles, const Subset& subset, const std::string& counter) const;
    void evaluate_matter(Particles& particles, const Subset& subset) const;
    void weigh_by_pressure(Particles& particles, const Stage& stage);

    HydroContext context_;
    std::shared_ptr<const EquationOfState> eos_;
    bool starts_from_heat_ = false;
    double floor_energy_ = 0;
    double largest_pressure_ = 0;  ///< when all particles were last level
};

}  // namespace periastron
