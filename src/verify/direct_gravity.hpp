#pragma once

#include <vector>

#include "numerics/kernel.hpp"
#include "particles/particles.hpp"

namespace periastron {

/// The softened acceleration of every `stride`-th particle with G = 1, summed over all others in double precision. It
/// shares no code with the multipole method or the pair loop. With a field of grad-h factors it includes the terms that
/// come through the supports (Price & Monaghan 2007).
std::vector<Vec3d> direct_gravity(const Particles& particles, const Kernel& kernel, std::size_t stride = 1);

}  // namespace periastron
