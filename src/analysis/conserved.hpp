#pragma once

#include "particles/module.hpp"

namespace periastron {

/// Adds mass, energies, momentum, angular momentum about the origin and the largest density to a row of the history.
void report_conserved(const Particles& particles, Diagnostics& row);
/// The same from the canonical momentum and energy. The potential is that of the lapse, and the kinetic energy what is
/// left.
void report_canonical(const Particles& particles, double speed_of_light, Diagnostics& row);

}  // namespace periastron
