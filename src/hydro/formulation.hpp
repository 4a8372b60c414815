/// The formulations of SPH, which differ only in two numbers of each particle's `Gas` row.
#pragma once

#include "hydro/fields.hpp"

namespace periastron {

/// Fills the rows of owned particles and ghosts, all but their α.
template <class Scalar>
void pack_gas(const HydroContext& context, const Particles& particles, std::vector<Gas<Scalar>>& gas);

/// Sets α in those rows.
template <class Scalar>
void pack_alpha(const HydroContext& context, const Particles& particles, std::vector<Gas<Scalar>>& gas);

}  // namespace periastron
