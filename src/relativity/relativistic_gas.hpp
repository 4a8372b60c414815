/// Gas that evolves its canonical momentum, and its canonical energy or its entropy (Rosswog 2010).
#pragma once

#include "hydro/thermodynamics.hpp"
#include "relativity/spacetime.hpp"
#include "relativity/surroundings.hpp"

namespace periastron {

namespace field {
/// If the first particles have it, their canonical momentum is this, and their velocity only a guess.
inline const Field<Vec3d> first_momentum{{"first_momentum", dimension::velocity}};
/// dh/dt in the last step, with which the drift extrapolates the enthalpy.
inline const Field<double> enthalpy_rate{{"enthalpy_rate", dimension::frequency}};
}  // namespace field

/// While the modules add their rates, the acceleration is dS/dt; afterwards it is dv/dt again. If the integrator
/// `drifts_on_geodesics`, the rate of the momentum leaves their force out.
std::unique_ptr<Thermodynamics> make_relativistic_gas(const HydroContext& context,
                                                      std::shared_ptr<const EquationOfState> eos,
                                                      const Spacetime& spacetime, const Surroundings& surroundings,
                                                      bool drifts_on_geodesics);

/// The leapfrog's drift. The active and the resting particles follow the metric to fourth order, while the other forces
/// stay as they were. It adds to the momenta only what the metric does.
void drift_on_geodesics(Particles& particles, const Stage& stage, const Spacetime& spacetime);

}  // namespace periastron
