/// Google Benchmark cases for the passes of a step, each on a lattice and on a disordered gas.
#include <benchmark/benchmark.h>

#include "base/error.hpp"
#include "gravity/multipole_method.hpp"
#include "hydro/density.hpp"
#include "hydro/force.hpp"
#include "hydro/formulation.hpp"
#include "hydro/gradients.hpp"
#include "verify/benchmarks.hpp"

namespace periastron {
namespace {

/// One of the cases of `periastron bench`, with its rates evaluated and its neighbourhood loaded.
struct Site {
    Site(std::string_view name, const std::vector<std::string>& assignments)
        : physics(named(name).configure(assignments).physics), domain(physics.box, ledger) {
        static std::map<std::string_view, Particles> states;
        if (!states.contains(name))
            states[name] = named(name).particles(named(name).configure({"problem.particles=32768"}).recipe);
        Simulation simulation(physics);
        simulation.start(states[name]);
        particles = simulation.particles();
        domain.sort(particles);
        find_density();
        domain.refresh(particles);
        pack_gas(context, particles, rows.gas);
        find_gradients();
        pack_alpha(context, particles, rows.gas);
        rows.share(domain);
    }

    static const Benchmark& named(std::string_view name) {
        return *std::ranges::find(benchmarks(), name, &Benchmark::name);
    }
    void find_density() { density.run(particles, domain.present(), rows, false); }
    void find_gradients() {
        if (GradientPass<float>::is_needed(physics.scheme)) gradients.run(particles, rows);
    }

    Physics physics;
    Ledger ledger;
    Domain domain;
    Particles particles;
    HydroContext context{physics.scheme, domain, ledger};
    HydroRows<float> rows;
    DensityPass<float> density{context};
    GradientPass<float> gradients{context};
};

using Work = void (*)(Site&);

void add(const std::string& label, std::string_view state, const std::string& scheme, Work work) {
    const auto measure = [=](benchmark::State& timer) {
        Site site(state, {"hydro.scheme=" + scheme});
        while (timer.KeepRunning()) work(site);
        timer.SetItemsProcessed(timer.iterations() * std::ssize(site.particles));
    };
    const std::string name = fmt::format("{}/{}/{}", label, scheme, state);
    benchmark::RegisterBenchmark(name.c_str(), measure)->UseRealTime()->Unit(benchmark::kMillisecond);
}

void add_all() {
    for (const std::string_view state : {"sedov", "sedov-late"}) {
        add("sort", state, "standard", [](Site& site) { site.domain.sort(site.particles); });
        add("load", state, "standard", [](Site& site) { site.domain.refresh(site.particles); });
        add("search", state, "standard", [](Site& site) {
            for_each_group<float>(site.domain.neighbourhood(), {Reach::mutual},
                                  [](const Group<float>& group) { benchmark::DoNotOptimize(group.list().size()); });
        });
        add("density", state, "standard", [](Site& site) { site.find_density(); });
        add("gradients", state, "v4", [](Site& site) { site.find_gradients(); });
        for (const char* scheme : {"standard", "default", "v3", "v4"})
            add("force", state, scheme,
                [](Site& site) { add_viscous_forces(site.context, site.rows, site.particles); });
        add("force", state, "mfm", [](Site& site) { add_riemann_forces(site.context, site.rows, site.particles); });
    }
    for (const std::string_view state : {"star", "remnant"}) {
        add("multipoles", state, "standard", [](Site& site) {
            const auto method =
                MultipoleMethod::make(Precision::mixed, site.physics.gravity.value_or(GravitySettings{}).accuracy, 1);
            method->summarise(site.domain);
            method->solve(site.particles[field::acceleration], site.particles[field::potential]);
        });
    }
}

}  // namespace
}  // namespace periastron

int main(int count, char** words) {
    benchmark::Initialize(&count, words);
    if (benchmark::ReportUnrecognizedArguments(count, words)) return 2;
    periastron::add_all();
    benchmark::RunSpecifiedBenchmarks();
}
