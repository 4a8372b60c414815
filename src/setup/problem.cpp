#include "setup/problem.hpp"

#include "base/error.hpp"
#include "base/memory.hpp"
#include "ranks/host.hpp"
#include "setup/placement.hpp"
#include "setup/problems/file.hpp"

namespace periastron {

namespace problem {
extern const Problem binary, detonation, ejecta, evrard, file, gresho, initial_slice, kelvin_helmholtz, michel, noh,
    puncture, rayleigh_taylor, schulz_rinne, sedov, shock_tube, sound_wave, dense_square, star, triangles, uniform,
    wedge;
}

namespace {

const Choice<const Problem*> name{{.key = "problem.name", .help = "Where the particles come from."},
                                  {
                                      {"binary", &problem::binary},
                                      {"detonation", &problem::detonation},
                                      {"ejecta", &problem::ejecta},
                                      {"evrard", &problem::evrard},
                                      {"file", &problem::file},
                                      {"gresho", &problem::gresho},
                                      {"initial-data", &problem::initial_slice},
                                      {"kelvin-helmholtz", &problem::kelvin_helmholtz},
                                      {"michel", &problem::michel},
                                      {"noh", &problem::noh},
                                      {"puncture", &problem::puncture},
                                      {"rayleigh-taylor", &problem::rayleigh_taylor},
                                      {"schulz-rinne", &problem::schulz_rinne},
                                      {"sedov", &problem::sedov},
                                      {"shock-tube", &problem::shock_tube},
                                      {"sound-wave", &problem::sound_wave},
                                      {"square", &problem::dense_square},
                                      {"star", &problem::star},
                                      {"triangles", &problem::triangles},
                                      {"uniform", &problem::uniform},
                                      {"wedge", &problem::wedge},
                                  }};

void forbid_companion(Parameters& parameters) {
    for (int section = 1; section <= parameters.repeats("point_mass"); ++section) {
        if (parameters.get(parameter::point_mass_companion, section))
            parameters.refuse(parameter::point_mass_companion,
                              R"(needs problem.name = "binary"; give a position instead)", section);
    }
}

}  // namespace

const Parameter<std::string>& parameter::problem_name = name;
const Parameter<std::int64_t> parameter::problem_particles{
    {.key = "problem.particles",
     .help = "How many particles to make. A lattice in a box takes the nearest number that fills it.",
     .fallback = 32768,
     .range = from(1, 2e9)}};

Configuration Configuration::read(Parameters parameters, const std::function<void(const Physics&)>& preview) {
    const Problem& problem = *parameters.pick(name);
    const std::vector<Inheritance> origins =
        problem.inherit != nullptr ? problem.inherit(parameters) : std::vector<Inheritance>{};
    problem.suggest(parameters);
    // Where the masses follow the density, a count of the neighbours does not smooth its profile.
    if (problem.varies_density && Placement::is_even(parameters) && has_default_preset(parameters))
        parameters.suggest(R"(hydro.volume_weight = "unity")");
    const auto eos = EquationOfState::read(parameters);
    Problem::Plan plan = problem.suggest_for_matter != nullptr ? problem.suggest_for_matter(parameters, eos) : nullptr;
    if (!plan) plan = problem.plan;
    Physics physics = Physics::read(parameters, eos,
                                    problem.brings_point_masses != nullptr && problem.brings_point_masses(parameters));
    if (preview) preview(physics);
    const Schedule schedule = Schedule::read(parameters, physics.takes_census);
    Recipe recipe = plan(parameters, physics);
    if (physics.black_hole && recipe.input.empty()) parameters.get(parameter::black_hole_mass);
    if (!problem.places_companion) forbid_companion(parameters);
    parameters.refuse_unread();
    for (const Inheritance& origin : origins) origin.warn_of_differences(parameters);
    return {std::move(parameters), std::move(physics), schedule, std::move(recipe)};
}

Configuration Configuration::read(Parameters parameters, ParticleFile particles) {
    const Inheritance origin(parameters, particles, Inheritance::Scope::all);
    Physics physics = Physics::read(parameters, nullptr, has_sinks(particles));
    forbid_companion(parameters);
    const Schedule schedule = Schedule::read(parameters, physics.takes_census);
    parameters.refuse_unread();
    origin.warn_of_differences(parameters);
    particles.box.dimensions = std::min(particles.box.dimensions, physics.box.dimensions);
    Recipe recipe = plan_given([particles = std::move(particles)]() mutable { return std::move(particles); }, physics);
    return {std::move(parameters), std::move(physics), schedule, std::move(recipe)};
}

void Configuration::require_memory() const {
    const std::size_t count = recipe.count();
    const double needed = physics.bytes_needed((count + ranks::count() - 1) / ranks::count()) +
                          (physics.mesh ? physics.mesh->bytes_needed() / ranks::count() : 0) + recipe.setup_bytes;
    const auto available = static_cast<double>(available_memory_bytes(ranks::count_on_host()));
    if (needed <= available) return;
    throw InputError("{} particles{} need about {:.3g} GB of memory{}, and there are {:.3g} GB; use fewer", count,
                     physics.mesh ? " and the cells of the mesh" : "", needed / 1e9,
                     ranks::count() > 1 ? " on each rank" : "", available / 1e9);
}

}  // namespace periastron
