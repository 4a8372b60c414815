/// Riemann solvers for the ideal gas, on vector lanes (Toro 2009). Each gives the same flux, mirrored, when the two
/// sides are swapped.
#pragma once

#include "base/lanes.hpp"
#include "hydro/scheme.hpp"

namespace periastron {

/// The velocity is along the normal, which points from left to right.
template <class Real>
struct FaceState {
    Real density, velocity, pressure;
};

template <class Real>
struct FaceFlux {
    Real mass, momentum, energy;
};

/// Through a face that moves with the gas, so that no mass crosses it: the pressure there, and the work that it does.
template <class Scalar>
FaceFlux<Lanes<Scalar>> flux_at_contact(RiemannSolver solver, double gamma, const FaceState<Lanes<Scalar>>& left,
                                        const FaceState<Lanes<Scalar>>& right);

/// Through a face at rest.
template <class Scalar>
FaceFlux<Lanes<Scalar>> flux_through_face(RiemannSolver solver, double gamma, const FaceState<Lanes<Scalar>>& left,
                                          const FaceState<Lanes<Scalar>>& right);

}  // namespace periastron
