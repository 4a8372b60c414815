#include "setup/flow.hpp"

#include <cmath>

#include "ranks/sums.hpp"
#include "setup/placement.hpp"
#include "setup/requirements.hpp"
#include "setup/specimen.hpp"

namespace periastron {
namespace {

const Parameter<std::int64_t> layers_parameter{
    {.key = "problem.layers",
     .help = "The thickness, in particles, of a flat problem that runs in more dimensions than it has.",
     .fallback = 8,
     .range = from(1, 1e4)}};

/// Collective. Gives matter with a cold state the heat that makes up the flow's pressure.
void heat_to_pressure(Particles& particles, const EquationOfState& eos, const Flow& flow) {
    add_composition(particles, eos);
    particles.add(field::heat);
    const auto position = particles[field::position];
    const auto energy = particles[field::internal_energy];
    const auto heat = particles[field::heat];
    std::vector<double> excess(particles.size());
    parallel_for(particles.size(), [&](std::size_t a) {
        const GasState state = flow(position[a]);
        Specimen gas{eos, state.density, eos.usual_composition()};
        gas.cool();
        const double cold = gas.energy;
        excess[a] = gas.pressure / state.pressure;
        gas.heat_until(gas.pressure, state.pressure, state.pressure / state.density);
        energy[a] = gas.energy;
        heat[a] = gas.energy - cold;
    });
    // A pressure that is meant as the cold one may be rounded to four digits.
    if (const double most = greatest_of_all(excess.size(), [&](std::size_t a) { return excess[a]; }); most > 1.001)
        throw InputError(
            "even without heat this matter has up to {:.4g} times the problem's pressure; raise that pressure, or "
            "lower the density",
            most);
}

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
    if (physics.eos->nuclear() != nullptr)
        parameters.refuse(parameter::eos_type,
                          "needs an electron fraction, which this problem does not set; choose other matter");
    forbid_radiation_reaction(parameters, physics);
    const Placement placement = Placement::read(parameters, physics);
    if (physics.spacetime && physics.spacetime->mass > 0)
        parameters.refuse(parameter::spacetime_type, R"(must be "newtonian" or "minkowski" for this problem)");
    const double slowness = physics.spacetime ? 1 / physics.spacetime->speed_of_light : 0;
    const auto make = [placement, eos = physics.eos, slowness, flow = std::move(flow)](Workshop& workshop) {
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
        const std::optional<double> gamma = eos->gamma();
        parallel_for(particles.size(), [&](std::size_t a) {
            const GasState state = flow(position[a]);
            velocity[a] = state.velocity;
            density[a] = state.density;
            if (gamma) energy[a] = state.pressure / ((*gamma - 1) * state.density);
        });
        if (!gamma) heat_to_pressure(particles, *eos, flow);
        return particles;
    };
    return {[placement] { return placement.count(); }, make};
}

}  // namespace periastron
