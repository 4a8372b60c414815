/// What one stage of a set-up leaves to the next, and the last one to the run.
#pragma once

#include "eos/equation_of_state.hpp"

namespace periastron {

Particles essentials_with_density(const Particles& settled);
/// Collective. The same without motion, and with the centre of mass at the origin.
Particles at_rest(const Particles& settled);

/// Adds a field that holds the internal energy above that of the cold state.
void add_heat(Particles& particles, const Field<double>& field, const EquationOfState& eos);

/// Replaces the particles' density by what a run needs to start from the same state: for matter with a cold state, the
/// heat. That is what counts, since the kernel's density will not be quite the given one.
void hand_over(Particles& particles, const EquationOfState& eos);

}  // namespace periastron
