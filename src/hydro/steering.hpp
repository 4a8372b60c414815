#pragma once

#include "hydro/fields.hpp"

namespace periastron {

/// Updates each particle's α at the end of a step of length dt. At the start of a run dt is zero.
void steer_viscosity(const Dissipation& dissipation, Particles& particles, double dt);

}  // namespace periastron
