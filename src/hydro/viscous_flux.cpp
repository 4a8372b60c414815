/// Compiles the Newtonian force loops of viscous_flux.hpp, which has the physics.
#include "hydro/viscous_flux.hpp"

#include "hydro/force.hpp"

namespace periastron {

template <class Scalar>
double add_viscous_forces(const HydroContext& context, const HydroRows<Scalar>& rows, Particles& particles) {
    return add_forces(viscous_rate_sum<false, Scalar>(context.scheme), context, rows, particles);
}

template double add_viscous_forces(const HydroContext&, const HydroRows<float>&, Particles&);
template double add_viscous_forces(const HydroContext&, const HydroRows<double>&, Particles&);

}  // namespace periastron
