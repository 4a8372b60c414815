/// The [[star]] sections of a parameter file.
#pragma once

#include <vector>

#include "eos/equation_of_state.hpp"
#include "stars/cold_stars.hpp"

namespace periastron {

/// Turns gravity on, and takes a polytrope's K from the first star unless it is given.
void suggest_for_stars(Parameters& parameters);

/// The Schwarzschild radius, or zero in units without a speed of light.
double horizon_of(const Star& star, const UnitSystem& units);

/// Nothing unless the matter has a cold state.
std::optional<ColdStars> cold_stars_of(Parameters& parameters, const EquationOfState& eos);

/// The section of each of `count` stars. A single one describes all of them.
std::vector<int> star_sections(Parameters& parameters, int count);
/// The models that these describe.
std::vector<Star> read_stars(Parameters& parameters, const EquationOfState& eos, const std::vector<int>& sections);

/// Nothing unless the section gives one. It refuses a spin that would shed mass.
std::optional<double> read_spin(Parameters& parameters, int section, const Star& star);

namespace parameter {
extern const Parameter<std::string> star_path;
extern const Parameter<double> star_spin;
}  // namespace parameter

}  // namespace periastron
