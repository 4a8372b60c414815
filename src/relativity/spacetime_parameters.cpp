#include "base/error.hpp"
#include "relativity/spacetime.hpp"
#include "stars/star_parameters.hpp"
#include "stars/tov.hpp"

namespace periastron {

const Parameter<double> parameter::spacetime_spin{
    {.key = "spacetime.spin",
     .help = "Kerr's dimensionless spin about the z axis. Negative is against an orbit that runs from x to y.",
     .fallback = 0,
     .range = from(-1, 1)}};

const Parameter<double> parameter::spacetime_total_mass{
    {.key = "spacetime.total_mass",
     .help = "The mass to which the gauge and the mesh are scaled, if the problem brings the initial data. By default "
             "their own.",
     .dimension = dimension::mass,
     .range = above(0),
     .plausible = plausible::mass}};

namespace {

const Parameter<double> central_mass{{.key = "spacetime.mass",
                                      .help = "The mass of the hole at the origin. By default 1, or 1 Msun.",
                                      .dimension = dimension::mass,
                                      .range = above(0),
                                      .plausible = plausible::mass}};
const Choice<bool> singular_coordinates{
    {.key = "spacetime.coordinates",
     .help = "The hole's coordinates, in Cartesian form. Gas crosses the horizon only in Kerr and Schild's.",
     .fallback = "kerr-schild"},
    {{"kerr-schild", false}, {"boyer-lindquist", true}}};
const Parameter<double> accretion_radius{
    {.key = "spacetime.absorbing_radius",
     .help = "Gas within this Boyer–Lindquist radius is absorbed. By default the horizon's, and 1.1 times that in the "
             "singular coordinates.",
     .dimension = dimension::length,
     .range = above(0)}};
const Parameter<double> orbit_step_factor{
    {.key = "spacetime.step_factor",
     .help = "The longest step in curved spacetime, as a share of the time to fall or to fly a particle's distance "
             "from the origin.",
     .fallback = 0.02,
     .range = above(0, 0.3),
     .free_on_resume = true}};

/// A faster one would cross more cells in a step than its box has to spare.
constexpr double fastest_star = 0.7;

void read_hole(Parameters& parameters, double spin, Spacetime& spacetime) {
    const UnitSystem& units = parameters.units();
    parameters.suggest(central_mass, units.is_physical() ? Value{"1 Msun"} : Value{1});
    spacetime.mass = units.length_per_mass() * parameters.get(central_mass);
    spacetime.a = spin * spacetime.mass;
}

void read_fixed_hole(Parameters& parameters, double spin, Spacetime& spacetime) {
    read_hole(parameters, spin, spacetime);
    const double mass = spacetime.mass;
    spacetime.horizon = mass * (1 + std::sqrt(1 - spin * spin));
    const bool is_singular = spacetime.is_singular_at_horizon = parameters.pick(singular_coordinates);
    spacetime.metric = (is_singular ? boyer_lindquist : kerr_schild)(mass, spacetime.a);
    spacetime.absorbing_radius =
        parameters.find(accretion_radius).value_or((is_singular ? 1.1 : 1) * spacetime.horizon);
    // Between the two horizons nothing can stay or turn back; within the inner one, gas could.
    const double least = is_singular ? 1.001 * spacetime.horizon : std::max(2 * mass - spacetime.horizon, mass / 2);
    if (spacetime.absorbing_radius < least)
        parameters.refuse(accretion_radius, fmt::format("must be at least {:g} in the run's units", least));
}

using SpacetimeReader = void (*)(Parameters&, const EquationOfState&, Spacetime&);

void read_frozen(Parameters& parameters, const EquationOfState& eos, Spacetime& spacetime) {
    const Star& star = spacetime.star.emplace(read_stars(parameters, eos, {1}, Theory::relativistic)[0]);
    spacetime.mass = parameters.units().length_per_mass() * star.mass;
    spacetime.metric = frozen_star(star, spacetime.mass);
    spacetime.star_radius = star.interior->radii.back();
    spacetime.has_stars = true;
}

void read_of_problem(Parameters& parameters, const EquationOfState& /*eos*/, Spacetime& spacetime) {
    if (!parameters.is_suggested(parameter::spacetime_initial_data))
        parameters.refuse(parameter::spacetime_initial_data,
                          R"(is "problem", and only "binary" and "initial-data" bring any)");
    spacetime.mass = parameters.units().length_per_mass() * parameters.get(parameter::spacetime_total_mass);
    spacetime.has_stars = true;
}

void read_puncture(Parameters& parameters, const EquationOfState& /*eos*/, Spacetime& spacetime) {
    const double spin = parameters.get(parameter::spacetime_spin);
    if (std::abs(spin) > 0.9)
        parameters.refuse(parameter::spacetime_spin,
                          "must be from -0.9 to 0.9 for a puncture, whose throat shrinks to nothing at 1");
    read_hole(parameters, spin, spacetime);
    spacetime.metric = quasi_isotropic(spacetime.mass, spacetime.a);
}

const Choice<SpacetimeReader> initial_data{
    {.key = "spacetime.initial_data",
     .help = "What a spacetime on a mesh starts as: that of the [[star]], of a hole with a mass and a spin, or what "
             "the problem solves for or reads.",
     .fallback = "star"},
    {{"star", read_frozen}, {"puncture", read_puncture}, {"problem", read_of_problem}}};

void read_dynamical(Parameters& parameters, const EquationOfState& eos, Spacetime& spacetime) {
    spacetime.has_mesh = true;
    parameters.pick(initial_data)(parameters, eos, spacetime);
    if (!spacetime.star) return;
    spacetime.star_velocity = parameters.find(parameter::star_velocity, 1).value_or(Vec3d{}) / spacetime.speed_of_light;
    if (norm(spacetime.star_velocity) > fastest_star)
        parameters.refuse(parameter::star_velocity, fmt::format("must be at most {} c", fastest_star), 1);
}

void read_conformally_flat(Parameters& parameters, const EquationOfState& eos, Spacetime& spacetime) {
    if (parameters.pick(initial_data) == read_puncture)
        parameters.refuse(parameter::spacetime_type, R"(must be "dynamical" for a puncture)");
    spacetime.is_conformally_flat = true;
    read_dynamical(parameters, eos, spacetime);
}

const Choice<SpacetimeReader> spacetime_kind{
    {.key = "spacetime.type",
     .help = "The spacetime. All but the first make the gas relativistic; frozen is the metric of the [[star]], held "
             "fixed. The last two follow the gas on a [mesh]: without waves, or by Einstein's full equations.",
     .fallback = "newtonian"},
    {
        {"newtonian", nullptr},
        {"minkowski", [](Parameters&, const EquationOfState&, Spacetime&) {}},
        {"schwarzschild", [](Parameters& p, const EquationOfState&, Spacetime& s) { read_fixed_hole(p, 0, s); }},
        {"kerr", [](Parameters& p, const EquationOfState&,
                    Spacetime& s) { read_fixed_hole(p, p.get(parameter::spacetime_spin), s); }},
        {"frozen", read_frozen},
        {"conformally-flat", read_conformally_flat},
        {"dynamical", read_dynamical},
    }};

}  // namespace

const Parameter<std::string>& parameter::spacetime_type = spacetime_kind;
const Parameter<std::string>& parameter::spacetime_initial_data = initial_data;

bool Spacetime::is_relativistic(Parameters& parameters) { return parameters.pick(spacetime_kind) != nullptr; }

bool Spacetime::is_of_star(Parameters& parameters) {
    return is_on_mesh(parameters) ? parameters.pick(initial_data) != read_puncture
                                  : parameters.pick(spacetime_kind) == read_frozen;
}

bool Spacetime::is_dynamical(Parameters& parameters) { return parameters.pick(spacetime_kind) == read_dynamical; }

bool Spacetime::is_on_mesh(Parameters& parameters) {
    return is_dynamical(parameters) || parameters.pick(spacetime_kind) == read_conformally_flat;
}

std::optional<Spacetime> Spacetime::read(Parameters& parameters, const Box& box, const EquationOfState& eos) {
    if (!is_relativistic(parameters)) return std::nullopt;
    if (eos.thermal_gamma() > 2) {
        parameters.refuse(eos.gamma() ? parameter::eos_gamma : parameter::eos_thermal_gamma,
                          "must be at most 2 in relativity, or sound in hot gas would be faster than light");
    }
    Spacetime spacetime{.speed_of_light = parameters.units().c()};
    parameters.pick(spacetime_kind)(parameters, eos, spacetime);
    if (spacetime.mass == 0) return spacetime;
    if (box.dimensions != 3 || box.boundary != Box{}.boundary)
        parameters.refuse(spacetime_kind, "needs open space in three dimensions, unless it is flat");
    if (!spacetime.has_mesh) spacetime.step_factor = parameters.get(orbit_step_factor);
    return spacetime;
}

}  // namespace periastron
