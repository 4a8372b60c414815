#include "setup/problem.hpp"

namespace periastron {

namespace problem {
extern const Problem binary, evrard, file, sedov, star;
}

namespace {

const Choice<const Problem*> name{{.key = "problem.name", .help = "Where the particles come from."},
                                  {
                                      {"binary", &problem::binary},
                                      {"evrard", &problem::evrard},
                                      {"file", &problem::file},
                                      {"sedov", &problem::sedov},
                                      {"star", &problem::star},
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
