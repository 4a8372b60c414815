/// Measures of error that more than one case uses.
#pragma once

#include "evolve/simulation.hpp"

namespace periastron::verify {

/// The mean error of the azimuthal velocity within r = 0.5 of the Gresho vortex.
double gresho_error(const Particles& particles);

/// The amplitude of the seeded Kelvin–Helmholtz mode (McNally, Lyra & Passy 2012).
double mode_amplitude(const Particles& particles);

}  // namespace periastron::verify
