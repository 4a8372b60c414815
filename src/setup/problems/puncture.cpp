/// A black hole in a dynamical spacetime, without gas.
#include "setup/problem.hpp"

namespace periastron {
namespace {

void suggest_puncture(Parameters& parameters) {
    parameters.suggest(R"(spacetime = {type = "dynamical", initial_data = "puncture"})");
}

Recipe plan_puncture(Parameters& parameters, const Physics& physics) {
    if (!physics.mesh) parameters.refuse(parameter::spacetime_type, R"(must be "dynamical" for a puncture)");
    if (!physics.mesh->beginning.has_hole)
        parameters.refuse(parameter::spacetime_initial_data, R"(must be "puncture" for this problem)");
    return {[] { return std::size_t{0}; }, [](Workshop&) { return Particles(); }};
}

}  // namespace

namespace problem {
extern const Problem puncture{suggest_puncture, plan_puncture};
}

}  // namespace periastron
