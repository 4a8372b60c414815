/// The hydrodynamics once more: plain O(N²) loops in double precision, written from the published equations.
#pragma once

#include <vector>

#include "evolve/simulation.hpp"

namespace periastron::test {

struct Reference {
    std::vector<double> density, omega, heating;
    std::vector<Vec3d> acceleration;
    std::vector<int> neighbours;  ///< the others within the support
};

/// For the simulation's own supports, α and equation of state.
Reference reference_for(const Simulation& simulation);

}  // namespace periastron::test
