#pragma once

#include "setup/problem.hpp"

namespace periastron {

/// What the problem `binary` is in the metric of a hole: one star, whose centre starts on a geodesic.
Recipe plan_flyby(Parameters& parameters, const Physics& physics);

}  // namespace periastron
