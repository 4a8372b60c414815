#include "setup/flow.hpp"

#include <cmath>

#include "setup/placement.hpp"
#include "setup/requirements.hpp"

namespace periastron {
namespace {

const Parameter<std::int64_t> layers_parameter{
    {.key = "problem.layers",
     .help = "The thickness, in particles, of a flat problem that runs in more dimensions than it has.",
     .fallback = 8,
     .range = from(1, 1e4)}};

}  // namespace

void suggest_box(Parameters& parameters, int dimensions, Vec3d low, Vec3d high, std::vector<Atom> boundary) {
    parameters.suggest(parameter::box_dimensions, dimensions);
    const auto run_dimensions = static_cast<int>(parameters.get(parameter::box_dimensions));
    if (run_dimensions < dimensions)
        parameters.refuse(parameter::box_dimensions, fmt::format("must be at least {} for this problem", dimensions));
    boundary.resize(run_dimensions, "periodic");
    if (run_dimensions > dimensions) {
        const auto layers = static_cast<double>(parameters.get(layers_parameter));
        const double in_plane = static_cast<double>(parameters.get(parameter::problem_particles)) /
                                std::pow(layers, run_dimensions - dimensions);
        const Vec3d side = high - low;
        const double along_x =
            std::max(1.0, std::round(dimensions == 1 ? in_plane : std::sqrt(in_plane * side.x / side.y)));
        for (int axis = dimensions; axis < run_dimensions; ++axis) {
            high[axis] = layers * side.x / along_x / 2;
            low[axis] = -high[axis];
        }
    }
    parameters.suggest(parameter::box_min, components_of<Atom>(low));
    parameters.suggest(parameter::box_max, components_of<Atom>(high));
    parameters.suggest(parameter::box_boundary, std::move(boundary));
}

Recipe plan_flow(Parameters& parameters, const Physics& physics, Flow flow) {
    require_internal_energy(parameters, physics);
    const double gamma = physics.eos->gamma().value_or(0);
    if (gamma == 0) parameters.refuse(parameter::eos_type, "must be \"ideal\" for a problem that sets the pressure");
    forbid_radiation_reaction(parameters, physics);
    const Placement placement = Placement::read(parameters, physics);
    if (physics.spacetime && physics.spacetime->mass > 0)
        parameters.refuse(parameter::spacetime_type, R"(must be "newtonian" or "minkowski" for this problem)");
    const double slowness = physics.spacetime ? 1 / physics.spacetime->speed_of_light : 0;
    const auto make = [placement, gamma, slowness, flow = std::move(flow)](Workshop& workshop) {
        const auto contracted = [&](const Vec3d& at) {
            const GasState state = flow(at);
            const double rest = 1 - square(slowness * norm(state.velocity));
            return rest > 0 ? state.density / std::sqrt(rest) : state.density;  // the run's start refuses the others
        };
        Particles particles = placement.place(contracted, workshop);
        particles.add(field::density);
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto density = particles[field::density];
        const auto energy = particles[field::internal_energy];
        parallel_for(particles.size(), [&](std::size_t a) {
            const GasState state = flow(position[a]);
            velocity[a] = state.velocity;
            density[a] = state.density;
            energy[a] = state.pressure / ((gamma - 1) * state.density);
        });
        return particles;
    };
    return {[placement] { return placement.count(); }, make};
}

}  // namespace periastron
