/// Cold gas streams to the origin at unit speed, and a shock runs out at a third of it (Noh 1987).

#include "setup/flow.hpp"

namespace periastron {
namespace {

const Parameter<std::int64_t> symmetry{
    {.key = "problem.symmetry",
     .help =
         "Whether Noh's inflow is planar (1), cylindrical (2) or spherical (3). By default it fills the dimensions.",
     .range = from(1, 3)}};

void suggest_noh(Parameters& parameters) {
    parameters.suggest(parameter::box_dimensions, parameters.find(symmetry).value_or(2));
    parameters.suggest(symmetry, parameters.get(parameter::box_dimensions));
    const auto axes = static_cast<int>(parameters.get(symmetry));
    suggest_box(parameters, axes, {-1, -1, -1}, {1, 1, 1}, std::vector<Atom>(axes, "open"));
}

Recipe plan_noh(Parameters& parameters, const Physics& physics) {
    const std::int64_t axes = parameters.get(symmetry);
    return plan_flow(parameters, physics, [=](const Vec3d& at) {
        const Vec3d outward{at.x, axes > 1 ? at.y : 0, axes > 2 ? at.z : 0};
        return GasState{1, -outward / (norm(outward) + tiny<double>), 1e-6};
    });
}

}  // namespace

namespace problem {
extern const Problem noh{suggest_noh, plan_noh};
}

}  // namespace periastron
