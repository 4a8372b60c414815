/// The first orbits of a relativistic binary, run within the set-up to find their eccentricity.
#pragma once

#include "analysis/eccentricity.hpp"
#include "setup/problem.hpp"

namespace periastron {

/// Collective. Rounds are counted from one. Throws an InputError if the bodies merge too soon for a fit.
Eccentricity try_orbit(const Recipe& recipe, const Physics& physics, int round, Workshop& workshop);

}  // namespace periastron
