#include "base/error.hpp"
#include "gravity/point_masses.hpp"

namespace periastron {

const Parameter<double> parameter::point_mass{
    {.key = "point_mass.mass",
     .help = "The mass of a Newtonian point mass. It needs an absorbing radius, a softening radius or both.",
     .dimension = dimension::mass,
     .range = above(0),
     .plausible = plausible::mass}};
const Parameter<bool> parameter::point_mass_companion{
    {.key = "point_mass.companion",
     .help = "Whether it takes the second star's place in a binary, where the [orbit] sets its position and velocity.",
     .fallback = false}};

namespace {

const Parameter<Vec3d> point_position{{.key = "point_mass.position",
                                       .help = "Where it starts. By default at the origin.",
                                       .dimension = dimension::length}};
const Parameter<Vec3d> point_velocity{{.key = "point_mass.velocity",
                                       .help = "Its first velocity. By default none.",
                                       .dimension = dimension::velocity,
                                       .plausible = plausible::speed}};
const Parameter<double> point_radius{
    {.key = "point_mass.absorbing_radius",
     .help = "It absorbs gas, and other point masses, within this accretion radius. By default it absorbs nothing.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};
const Parameter<double> point_softening{
    {.key = "point_mass.softening_radius",
     .help = "Its mass is spread over a cubic spline of this radius, beyond which its field is Newton's. That is "
             "twice Phantom's softening length, and 2.8 times Gadget's. By default it is not softened.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};
const Parameter<double> point_step_factor{
    {.key = "gravity.point_mass_step_factor",
     .help = "The longest step, as a share of the time to fall or to fly a particle's distance from a point mass, or "
             "its softening radius if that is more.",
     .fallback = PointMassSettings{}.step_factor,
     .range = above(0, 0.5),
     .free_on_resume = true}};

PointMass read_point_mass(Parameters& parameters, int section) {
    PointMass point{.mass = parameters.get(parameter::point_mass, section),
                    .radius = parameters.find(point_radius, section).value_or(0),
                    .softening = parameters.find(point_softening, section).value_or(0)};
    if (point.radius == 0 && point.softening == 0)
        parameters.refuse(parameter::point_mass, "needs an absorbing_radius or a softening_radius; add one", section);
    if (parameters.get(parameter::point_mass_companion, section)) {
        for (const auto* key : {&point_position, &point_velocity}) {
            if (parameters.is_given(*key, section))
                parameters.refuse(*key, "follows from the [orbit] for a companion; remove it", section);
        }
        point.star = 2;
    }
    point.position = parameters.find(point_position, section).value_or(Vec3d{});
    point.velocity = parameters.find(point_velocity, section).value_or(Vec3d{});
    return point;
}

}  // namespace

PointMassSettings PointMassSettings::read(Parameters& parameters, bool may_bring_more) {
    PointMassSettings settings;
    for (int section = 1; section <= parameters.repeats("point_mass"); ++section) {
        const PointMass point = read_point_mass(parameters, section);
        if (point.star != 0 && settings.companion)
            parameters.refuse(parameter::point_mass_companion, "is true twice, and a binary has one second body",
                              section);
        if (point.star != 0) {
            settings.companion = point;
        } else if (std::ranges::count(settings.given, point.position, &PointMass::position) > 0) {
            parameters.refuse(point_position, "is that of an earlier point mass; give each its own", section);
        } else {
            settings.given.push_back(point);
        }
    }
    if (may_bring_more || settings.has_any()) settings.step_factor = parameters.get(point_step_factor);
    return settings;
}

}  // namespace periastron
