/// Iterations that move particles of equal mass into an even arrangement. Walls that are not periodic mirror meanwhile.
#pragma once

#include "setup/placement.hpp"

namespace periastron {

/// Lloyd's iteration: each particle moves to the centroid of its Voronoi cell (Du, Faber & Gunzburger 1999).
Particles by_centroidal_voronoi(Particles particles, const Placement& placement, Workshop& workshop);

/// Particles repel each other within the spacing that the density asks for, ever more gently (Diehl et al. 2015).
Particles by_weighted_voronoi(Particles particles, const Placement& placement, const DensityField& density,
                              Workshop& workshop);

/// Each particle's density error acts as a pressure (Rosswog 2020). The iterate with the least rms error is returned.
Particles by_artificial_pressure(Particles particles, const Placement& placement, const DensityField& density,
                                 Workshop& workshop);

}  // namespace periastron
