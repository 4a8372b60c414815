/// The [[star]] sections of a parameter file.
#pragma once

#include <vector>

#include "base/parameters.hpp"
#include "stars/lane_emden.hpp"

namespace periastron {

/// Turns gravity on, and takes a polytrope's K from the first star unless it is given.
void suggest_for_stars(Parameters& parameters);

/// Exactly `count` stars. A single section describes all of them.
std::vector<PolytropicStar> read_stars(Parameters& parameters, int count);

}  // namespace periastron
