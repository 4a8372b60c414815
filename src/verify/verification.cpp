#include "verify/verification.hpp"

#include <cmath>

#include "setup/examples.hpp"
#include "setup/problem.hpp"

namespace periastron {

namespace verify {
Figures evrard(Effort), gravity(Effort), polytrope(Effort), sedov(Effort);
}

std::span<const Verification> verifications() {
    static const std::vector<Verification> all{
        {"sedov", "a blast wave against Sedov's solution, at rest and in a moving box", verify::sedov},
        {"gravity", "the multipole method against direct summation", verify::gravity},
        {"evrard", "a collapsing sphere against a one-dimensional calculation", verify::evrard},
        {"polytrope", "a relaxed star stays as it is", verify::polytrope},
    };
    return all;
}

std::unique_ptr<Simulation> start_example(const std::string& example, const std::vector<std::string>& assignments) {
    Parameters parameters(example_named(example).text, "example " + example);
    for (const std::string& assignment : assignments) parameters.assign(assignment);
    const Configuration configuration = Configuration::read(std::move(parameters));
    auto simulation = std::make_unique<Simulation>(configuration.physics);
    Workshop workshop;
    simulation->start(configuration.recipe.make(workshop));
    return simulation;
}

void advance_watching_energy(Simulation& simulation, double until, double energy, double& worst) {
    while (simulation.time() < until) {
        simulation.step(until);
        worst = std::max(worst, std::abs(simulation.diagnostics()["energy_total"] / energy - 1));
    }
}

double median(std::vector<double> values) {
    if (values.empty()) return std::nan("");
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
}

}  // namespace periastron
