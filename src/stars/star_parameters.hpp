/// The [[star]] sections of a parameter file.
#pragma once

#include <vector>

#include "eos/equation_of_state.hpp"
#include "stars/cold_stars.hpp"

namespace periastron {

/// Takes a polytrope's K from the first star, unless it is given.
void suggest_polytropic_constant(Parameters& parameters, Theory theory);

/// The Schwarzschild radius, or zero in units without a speed of light.
double horizon_of(const Star& star, const UnitSystem& units);

/// Nothing unless the matter has a cold state.
std::optional<ColdStars> cold_stars_of(Parameters& parameters, const EquationOfState& eos, Theory theory);

/// The models that these sections describe.
std::vector<Star> read_stars(Parameters& parameters, const EquationOfState& eos, const std::vector<int>& sections,
                             Theory theory = Theory::newtonian);

/// Nothing unless the section gives one. It refuses a spin that would shed mass.
std::optional<double> read_spin(Parameters& parameters, int section, const Star& star);

namespace parameter {
extern const Parameter<std::string> star_path;
extern const Parameter<double> star_spin;
extern const Parameter<double> star_radial_velocity;
extern const Parameter<Vec3d> star_velocity;
extern const Parameter<double> star_mass;
extern const Parameter<double> star_radius;
extern const Parameter<double> star_central_density;
extern const Parameter<double> star_core_radius;
}  // namespace parameter

}  // namespace periastron
