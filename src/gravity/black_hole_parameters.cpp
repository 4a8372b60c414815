#include "base/error.hpp"
#include "base/lanes.hpp"
#include "gravity/black_hole.hpp"

namespace periastron {

namespace parameter {
const Parameter<double> black_hole_mass{
    {.key = "black_hole.mass",
     .help = "The mass of a black hole. In a binary it takes the second star's place.",
     .dimension = dimension::mass,
     .range = above(0),
     .plausible = plausible::mass}};
const Parameter<Vec3d> black_hole_position{
    {.key = "black_hole.position",
     .help = "Where it starts, unless it is in a binary. By default at the origin.",
     .dimension = dimension::length}};
const Parameter<Vec3d> black_hole_velocity{{.key = "black_hole.velocity",
                                            .help = "Its first velocity there. By default none.",
                                            .dimension = dimension::velocity,
                                            .plausible = plausible::speed}};
}  // namespace parameter

namespace {

const Choice<ForceLaw> force_law{
    {.key = "black_hole.force", .help = "How it attracts the gas.", .fallback = "newtonian"},
    {{"newtonian", ForceLaw::newtonian},
     {"paczynski-wiita", ForceLaw::paczynski_wiita},
     {"tejeda-rosswog", ForceLaw::tejeda_rosswog}}};
const Parameter<double> absorbing_radius{
    {.key = "black_hole.absorbing_radius",
     .help = "It absorbs the gas within this radius, which grows in proportion to its mass. By default 2GM/c² for the "
             "Newtonian force and 3GM/c² for the others.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};
const Parameter<double> hole_step_factor{
    {.key = "black_hole.step_factor",
     .help = "The longest step, as a share of the time to fall or to fly a particle's distance from it.",
     .fallback = 0.05,
     .range = above(0, 0.5),
     .free_on_resume = true}};

PointMass read_hole(Parameters& parameters, const BlackHole& settings, double mass) {
    const double horizon = settings.horizon_per_mass * mass;
    const bool is_newtonian = settings.law == ForceLaw::newtonian;
    if (horizon > 0) parameters.suggest(absorbing_radius, (is_newtonian ? 1 : 1.5) * horizon);
    const double radius = parameters.get(absorbing_radius);
    if (radius < settings.least_absorbing_radius(mass)) {
        parameters.refuse(
            absorbing_radius,
            fmt::format("must be at least {:g} in the run's units, since this force is singular at the horizon",
                        settings.least_absorbing_radius(mass)));
    }
    return {.mass = mass,
            .radius = radius,
            .position = parameters.find(parameter::black_hole_position).value_or(Vec3d{}),
            .velocity = parameters.find(parameter::black_hole_velocity).value_or(Vec3d{}),
            .is_black_hole = true};
}

}  // namespace

const Parameter<std::string>& parameter::black_hole_force = force_law;

std::optional<BlackHole> BlackHole::read(Parameters& parameters, const Box& box) {
    const std::optional<double> mass = parameters.find(parameter::black_hole_mass);
    if (!mass && !parameters.is_given(force_law) && !parameters.is_suggested(force_law)) return std::nullopt;
    if (box.dimensions != 3 || box.boundary != Box{}.boundary)
        parameters.refuse(parameter::black_hole_mass, "needs open space in three dimensions; remove the [box]");
    const UnitSystem& units = parameters.units();
    const double g = units.gravitational_constant;
    BlackHole settings{parameters.pick(force_law), g, units.speed_of_light ? 2 * g / square(*units.speed_of_light) : 0,
                       parameters.get(hole_step_factor)};
    if (settings.law != ForceLaw::newtonian && !units.is_physical())
        parameters.refuse(force_law, R"(needs the speed of light; set units.system to "cgs" or "geometric")");
    if (mass) settings.given = read_hole(parameters, settings, *mass);
    return settings;
}

}  // namespace periastron
