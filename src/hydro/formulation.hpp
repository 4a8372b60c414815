/// The formulations of SPH, which differ only in two numbers of each particle's `Gas` row.
#pragma once

#include "hydro/rows.hpp"

namespace periastron {

/// Fills the rows of owned particles and ghosts, all but their α.
template <class Scalar>
void pack_gas(const HydroContext& context, const Particles& particles, std::vector<Gas<Scalar>>& gas);

/// The same for a scheme that heats by the density.
template <class Scalar>
void pack_summed_faces(const HydroContext& context, const Particles& particles, std::vector<SummedFace<Scalar>>& faces);

/// In relativity, the same for the rows that dissipation needs as well.
template <class Scalar>
void pack_boosts(const HydroContext& context, const Particles& particles, HydroRows<Scalar>& rows);

/// Sets α in the `Gas` rows.
template <class Scalar>
void pack_alpha(const HydroContext& context, const Particles& particles, std::vector<Gas<Scalar>>& gas);

}  // namespace periastron
