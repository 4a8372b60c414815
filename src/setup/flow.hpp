/// Problems that are a gas in a box, given as a function of the position.
#pragma once

#include <functional>

#include "setup/problem.hpp"

namespace periastron {

struct GasState {
    double density = 0;  ///< in the gas's own frame
    Vec3d velocity;
    double pressure = 0;
};
using Flow = std::function<GasState(const Vec3d&)>;

/// Suggests the box of a problem that varies along the first `dimensions` axes. In a run with more, the others are
/// periodic and a few particles thick.
void suggest_box(Parameters& parameters, int dimensions, Vec3d low, Vec3d high, std::vector<Atom> boundary);

/// Fills the box with the flow, by the placement that the parameters ask for.
Recipe plan_flow(Parameters& parameters, const Physics& physics, Flow flow);

}  // namespace periastron
