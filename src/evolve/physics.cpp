#include "evolve/physics.hpp"

namespace periastron {
namespace {

const Parameter<std::string> spacetime{
    {.key = "spacetime.type", .help = "The spacetime.", .fallback = "newtonian", .choices = {"newtonian"}}};
const Parameter<double> acceleration_factor{
    {.key = "time.acceleration_factor",
     .help = "The step is at most this times √(resolved length / acceleration).",
     .fallback = 0.25,
     .range = above(0, 1),
     .free_on_resume = true}};
const Parameter<double> longest_step{{.key = "time.max_dt",
                                      .help = "An upper limit on the step.",
                                      .dimension = dimension::time,
                                      .range = above(0),
                                      .free_on_resume = true}};

}  // namespace

Physics Physics::read(Parameters& parameters) {
    parameters.get(spacetime);
    const Box box = Box::read(parameters);
    const auto eos = EquationOfState::read(parameters);
    const auto gravity = GravitySettings::read(parameters, box);
    const auto uniform_gravity = UniformGravity::read(parameters, box);
    const bool has_gravity = gravity.has_value();
    const Scheme scheme =
        Scheme::read(parameters, {box.dimensions, !eos->is_barotropic(), has_gravity || uniform_gravity, eos->gamma()});
    const IntegratorKind integrator = read_integrator(parameters, scheme.riemann.motion == ParticleMotion::lagrangian);
    return {.units = parameters.units(),
            .box = box,
            .eos = eos,
            .scheme = scheme,
            .gravity = gravity,
            .uniform_gravity = uniform_gravity,
            .radiation_reaction = RadiationReaction::read(parameters, has_gravity),
            .observer = Observer::read(parameters, has_gravity),
            .integrator = integrator,
            .stepping = read_stepping(parameters, integrator),
            .acceleration_factor = parameters.get(periastron::acceleration_factor),
            .longest_step = parameters.find(periastron::longest_step).value_or(Range{}.high)};
}

double Physics::bytes_needed(std::size_t particles) const {
    const double word = scheme.precision == Precision::mixed ? 4 : 8;
    const double fields =
        240 + (integrator == IntegratorKind::leapfrog ? 0 : 24) + (stepping == Stepping::global ? 0 : 60);
    const bool has_second_pass =
        gravity || scheme.force_gradient != ForceGradient::kernel || (scheme.gradient && !scheme.fuses_gradients());
    const double lists = has_second_pass ? 2 * scheme.neighbours : 0;
    const double rows = 100 + word * (10 + (scheme.reconstruction == Reconstruction::none ? 0 : 12) +
                                      (scheme.force_gradient == ForceGradient::kernel ? 0 : 24));
    const double ghosts = box.boundary == Box{}.boundary ? 0 : 25 / std::cbrt(static_cast<double>(particles));
    const double multipoles = gravity ? 75 + 12 * word : 0;
    constexpr double program = 20e6;
    return program + static_cast<double>(particles) * (fields + lists + rows * (1 + ghosts) + multipoles);
}

}  // namespace periastron
