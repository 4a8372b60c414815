/// The equations on all cells of a patch.
#pragma once

#include "mesh/hierarchy.hpp"
#include "spacetime/equations.hpp"

namespace periastron::bssn {

/// A patch's surroundings.
struct Site {
    double spacing = 0;
    /// Cells beyond these only let waves out.
    mesh::Region interior;
    const mesh::Grid* gas = nullptr;  ///< its densities, if there is any
};

/// What was found in the new state.
struct SweepResult {
    double least_lapse = std::numeric_limits<double>::infinity();
    std::uint64_t floored = 0;  ///< cells in which W or α was raised
    std::uint64_t broken = 0;   ///< cells that are not finite

    void operator+=(const SweepResult& other) {
        *this = {std::min(least_lapse, other.least_lapse), floored + other.floored, broken + other.broken};
    }
};

SweepResult sweep(const Formulation& formulation, const Site& site, const mesh::PatchStage& stage);

/// For each row of a patch, the sums of the squares of the two constraints. They leave out the cells in the `covered`
/// regions, and those whose lapse shows that they are inside a horizon.
std::vector<Vec3d> squared_constraints(const Formulation& formulation, const Site& site, const mesh::Grid& state,
                                       std::span<const mesh::Region> covered);

}  // namespace periastron::bssn
