/// Riemann solvers, on vector lanes (Toro 2009). Each gives the same flux, mirrored, when the two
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
    Real viscous_pressure{};  ///< at a contact, the part of the pressure that comes from the jump in velocity
    Real impedance{};         ///< that part over the jump
};

/// The stiffened gas that stands for any matter near a pair's state: c² = Γ (P/ρ + stiffening). The stiffening is
/// per mass, or thin gas beside a star would have a sound speed that no step resolves.
template <class Real>
struct PairMatter {
    Real gamma;
    Real stiffening = 0;
    Real heat_jump = 0;  ///< left less right, per mass; the solvers without a contact wave diffuse it
};

/// Through a face that moves with the gas, so that no mass crosses it: the pressure there, and the work that it does.
template <class Scalar>
FaceFlux<Lanes<Scalar>> flux_at_contact(RiemannSolver solver, const PairMatter<Lanes<Scalar>>& matter,
                                        const FaceState<Lanes<Scalar>>& left, const FaceState<Lanes<Scalar>>& right);

/// Through a face at rest, for the ideal gas.
template <class Scalar>
FaceFlux<Lanes<Scalar>> flux_through_face(RiemannSolver solver, double gamma, const FaceState<Lanes<Scalar>>& left,
                                          const FaceState<Lanes<Scalar>>& right);

}  // namespace periastron
