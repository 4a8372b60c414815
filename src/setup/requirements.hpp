/// What problems commonly need of the physics. Each refuses the parameter that stands in the way.
#pragma once

#include "base/error.hpp"
#include "setup/problem.hpp"

namespace periastron {

inline void require_open_space(Parameters& parameters, const Physics& physics) {
    const std::string because = "for the problem " + parameters.get(parameter::problem_name);
    if (physics.box.dimensions != 3) parameters.refuse(parameter::box_dimensions, "must be 3 " + because);
    if (physics.box.boundary != Box{}.boundary)
        parameters.refuse(parameter::box_boundary, "must be \"open\" " + because);
}

inline void require_internal_energy(Parameters& parameters, const Physics& physics) {
    if (!physics.eos->is_barotropic()) return;
    parameters.refuse(parameter::eos_type,
                      fmt::format("has no internal energy of its own, which the problem {} sets; use \"ideal\"",
                                  parameters.get(parameter::problem_name)));
}

inline void forbid_radiation_reaction(Parameters& parameters, const Physics& physics) {
    if (!physics.radiation_reaction) return;
    if (physics.radiation_reaction->loss_per_orbit > 0)
        parameters.refuse(parameter::angular_momentum_loss, "needs a binary; remove it");
    parameters.refuse(parameter::radiation_reaction, "needs two stars; turn it off");
}

}  // namespace periastron
