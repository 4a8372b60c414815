/// What the solver has found, as data for an evolution.
#pragma once

#include "elliptic/steady_star.hpp"
#include "mesh/hierarchy.hpp"
#include "spacetime/adm_data.hpp"

namespace periastron::conformal {

/// Collective. A patch for each box, with enough cells below z = 0 to interpolate above it. About a hole the lapse is
/// positive: it differs from the solver's only in second order of the mass over the distance.
std::vector<AdmPatch> patches_of(const mesh::Hierarchy& hierarchy, const std::optional<Puncture>& hole, int star_level,
                                 std::span<const SteadyStar> stars);

}  // namespace periastron::conformal
