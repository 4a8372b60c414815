#include "setup/problem.hpp"

namespace periastron {

namespace problem {
extern const Problem binary, evrard, file, gresho, kelvin_helmholtz, noh, rayleigh_taylor, schulz_rinne, sedov,
    shock_tube, sound_wave, dense_square, star, triangles;
}

namespace {

const Choice<const Problem*> name{{.key = "problem.name", .help = "Where the particles come from."},
                                  {
                                      {"binary", &problem::binary},
                                      {"evrard", &problem::evrard},
                                      {"file", &problem::file},
                                      {"gresho", &problem::gresho},
                                      {"kelvin-helmholtz", &problem::kelvin_helmholtz},
                                      {"noh", &problem::noh},
                                      {"rayleigh-taylor", &problem::rayleigh_taylor},
                                      {"schulz-rinne", &problem::schulz_rinne},
                                      {"sedov", &problem::sedov},
                                      {"shock-tube", &problem::shock_tube},
                                      {"sound-wave", &problem::sound_wave},
                                      {"square", &problem::dense_square},
                                      {"star", &problem::star},
                                      {"triangles", &problem::triangles},
                                  }};

}  // namespace

const Parameter<std::string>& parameter::problem_name = name;
const Parameter<std::int64_t> parameter::problem_particles{
    {.key = "problem.particles",
     .help = "How many particles to make. A lattice in a box takes the nearest number that fills it.",
     .fallback = 32768,
     .range = from(1, 2e9)}};

Configuration Configuration::read(Parameters parameters) {
    const Problem& problem = *parameters.pick(name);
    problem.suggest(parameters);
    Physics physics = Physics::read(parameters);
    const Schedule schedule = Schedule::read(parameters);
    Recipe recipe = problem.plan(parameters, physics);
    parameters.refuse_unread();
    return {std::move(parameters), std::move(physics), schedule, std::move(recipe)};
}

}  // namespace periastron
