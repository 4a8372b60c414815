#pragma once

#include "particles/module.hpp"

namespace periastron {

/// Adds mass, energies, momentum, angular momentum about the origin and the largest density to a row of the history.
void report_conserved(const Particles& particles, Diagnostics& row);

}  // namespace periastron
