/// Compiles the relativistic force loops of viscous_flux.hpp, which has the physics.
#include "hydro/force.hpp"
#include "hydro/viscous_flux.hpp"

namespace periastron {

template <class Scalar>
double add_relativistic_forces(const HydroContext& context, const HydroRows<Scalar>& rows, Particles& particles) {
    return add_forces(viscous_rate_sum<true, Scalar>(context.scheme), context, rows, particles);
}

template double add_relativistic_forces(const HydroContext&, const HydroRows<float>&, Particles&);
template double add_relativistic_forces(const HydroContext&, const HydroRows<double>&, Particles&);

}  // namespace periastron
