#pragma once

#include "evolve/physics.hpp"
#include "io/particle_file.hpp"

namespace periastron {

/// Collective. Keeps the unbound gas of a snapshot, and puts one point mass in place of all else.
void keep_ejecta(ParticleFile& file, const Physics& physics);

}  // namespace periastron
