#pragma once

#include <memory>

#include "hydro/thermodynamics.hpp"

namespace periastron {

namespace field {
/// The acceleration from the last sums over pairs. If the particles have it, the stages within a step use those sums
/// again, and extrapolate the density.
inline const Field<Vec3d> pair_force{{"pair_force", dimension::acceleration}};
}  // namespace field

inline bool holds_pair_forces(const Particles& particles, const Stage& stage) {
    return stage.is_within_step() && particles.has(field::pair_force);
}

/// The hydrodynamics. It comes first among the modules: it sets the supports, and leaves the domain refreshed with
/// them.
std::unique_ptr<Module> make_hydro(const HydroContext& context, std::unique_ptr<Thermodynamics> gas);

}  // namespace periastron
