/// The last pass: accelerations and heating, as a sum over pairs of a pair gradient times a pair flux.
#pragma once

#include "hydro/rows.hpp"

namespace periastron {

/// Each adds to the acceleration and to whichever of heating, compression and mass rate the particles have. It returns
/// the shortest Courant step, and sets each particle's own if they have a field for that.
template <class Scalar>
double add_viscous_forces(const HydroContext& context, const HydroRows<Scalar>& rows, Particles& particles);
/// The same flux in relativity. The acceleration is dS/dt, and the heating de/dt - v·dS/dt.
template <class Scalar>
double add_relativistic_forces(const HydroContext& context, const HydroRows<Scalar>& rows, Particles& particles);
template <class Scalar>
double add_riemann_forces(const HydroContext& context, const HydroRows<Scalar>& rows, Particles& particles);

}  // namespace periastron
