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

/// Exactly `count` stars. A single section describes all of them.
std::vector<Star> read_stars(Parameters& parameters, const EquationOfState& eos, int count);

}  // namespace periastron
