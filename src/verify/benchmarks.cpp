#include "verify/benchmarks.hpp"

#include <cmath>

#include "base/console.hpp"
#include "setup/lattice.hpp"

namespace periastron {
namespace {

using Assignments = Benchmark::Assignments;

Assignments operator+(Assignments first, const Assignments& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// Runs an example to its end, by the cheapest means and with as many particles as `wanted` asks for.
Particles final_state(const std::string& example, const Assignments& wanted, const Assignments& assignments) {
    const std::size_t count = configure_example(example, wanted).recipe.count();
    const Configuration configuration =
        configure_example(example, assignments + Assignments{fmt::format("problem.particles={}", count),
                                                             "hydro.scheme=standard", "hydro.kernel=wendland-c2",
                                                             "hydro.neighbours=50", "time.stepping=individual"});
    Simulation simulation(configuration.physics);
    Workshop workshop;
    simulation.start(configuration.recipe.make(workshop));
    const double end = configuration.schedule.end.value_or(0);
    Progress progress("evolving the state to be measured", 0);
    while (simulation.time() < end) {
        simulation.step(end);
        if (progress.is_due()) progress.show(simulation.time() / end, example);
    }
    return simulation.particles().essentials();
}

/// The blast has met its periodic images, and has passed over all the gas.
Particles late_blast(const Assignments& wanted) { return final_state("sedov", wanted, {"time.end=0.5"}); }

/// Two stars that start in contact have merged, and their tails reach out to twenty times the radius of the core.
Particles remnant(const Assignments& wanted) {
    return final_state(
        "neutron-star-merger", wanted,
        {"orbit.separation=\"30 km\"", "relaxation.time=0", "gravity.tolerance=1e-2", "time.end=\"5 ms\""});
}

/// A ball of even density, of about the remnant's mass and size.
Particles uniform_star(const Assignments& wanted) {
    constexpr double mass = 5e33;
    constexpr double radius = 2e6;
    const Configuration configuration = configure_example("neutron-star-merger", wanted);
    Particles star =
        stretched_ball(configuration.recipe.count(), mass, [](double share) { return radius * std::cbrt(share); });
    std::ranges::fill(star[field::internal_energy],
                      0.2 * configuration.physics.units.gravitational_constant * mass / radius);
    return star;
}

}  // namespace

Configuration Benchmark::configure(const Assignments& more) const {
    return configure_example(example, assignments + more);
}

Particles Benchmark::particles(const Assignments& more) const {
    if (evolve != nullptr) return evolve(assignments + more);
    Workshop workshop;
    return configure(more).recipe.make(workshop);
}

std::span<const Benchmark> benchmarks() {
    const Assignments standard{"hydro.scheme=standard", "hydro.neighbours=100"};
    const Assignments v3{"hydro.scheme=v3", "hydro.neighbours=250"};
    // The example's shortcuts give way to the defaults.
    const Assignments star{"hydro.kernel=wendland-c4",         "hydro.neighbours=100",
                           "hydro.energy_variable=internal",   "gravity.tolerance=1e-3",
                           "gravity.radiation_reaction=false", "time.courant=0.3"};
    static const std::vector<Benchmark> all{
        {"sedov", "sedov", standard, 15},
        {"sedov-default", "sedov", {}, 15},
        {"sedov-v3", "sedov", v3, 15},
        {"sedov-v3-matrix", "sedov", v3 + Assignments{"hydro.gradient=mass-weighted"}, 15},
        {"sedov-v4", "sedov", {"hydro.scheme=v4", "hydro.neighbours=100"}, 15},
        {"sedov-late", "sedov", standard + Assignments{"problem.particles=110592"}, 30, late_blast},
        {"sedov-solution",
         "sedov",
         {"problem.particles=110592", "problem.width=0.0387", "time.end=0.05", "time.stepping=individual"}},
        {"evrard", "evrard", {}, 30},
        {"star", "neutron-star-merger", star, 40, uniform_star},
        {"remnant", "neutron-star-merger", star, 40, remnant},
    };
    return all;
}

}  // namespace periastron
