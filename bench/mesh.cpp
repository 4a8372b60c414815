/// Google Benchmark cases for a dynamical spacetime: its equations, and both mappings on a star.
#include <benchmark/benchmark.h>

#include "spacetime/dynamical_spacetime.hpp"
#include "verify/verification.hpp"

namespace periastron {
namespace {

/// Right-hand sides on 64³ cells about a spinning hole, with their Runge–Kutta updates.
void mesh_equations(benchmark::State& timer) {
    const bssn::Formulation formulation{
        .gauge{.damping = 1}, .order = static_cast<int>(timer.range()), .dissipation = 0.1};
    const mesh::Nesting nesting = bssn::nesting_for(formulation, {});
    const mesh::Region cells = mesh::Region{}.grown(32);
    constexpr double spacing = 0.25;
    std::array<mesh::Grid, 4> grids;
    for (mesh::Grid& grid : grids) grid.reshape(cells, nesting.variables, nesting.ghosts);
    auto& [state, start, next, total] = grids;
    bssn::fill_from(bssn::puncture_slice(1, 0.5, 0), spacing, state);
    while (timer.KeepRunning())
        bssn::sweep(formulation, {spacing, cells}, {state, start, total, next, &total, {0, 0, 0}});
    timer.SetItemsProcessed(timer.iterations() * static_cast<std::int64_t>(cells.size()));
}

const Simulation& star_on_mesh() {
    static const auto simulation =
        start_example("relativistic-star", {"problem.particles=30000", "problem.iterations=10", "mesh.cells=40",
                                            "mesh.spacing=0.55", "mesh.symmetry=none", "mesh.levels=1"});
    return *simulation;
}

void mesh_to_particles(benchmark::State& timer) {
    const Simulation& star = star_on_mesh();
    bssn::MeshSurroundings surroundings(star.physics().mesh.value().coupling.clouds);
    while (timer.KeepRunning()) surroundings.update(star.mesh()->hierarchy(), star.particles(), {}, nullptr);
    timer.SetItemsProcessed(timer.iterations() * std::ssize(star.particles()));
}

void particles_to_mesh(benchmark::State& timer) {
    const Simulation& star = star_on_mesh();
    bssn::GasLoad gas(star.physics().mesh.value().coupling, star.physics().units);
    while (timer.KeepRunning()) gas.of(star.particles())->prepare(star.mesh()->hierarchy(), {0, 0, 0, 0, {}});
    timer.SetItemsProcessed(timer.iterations() * std::ssize(star.particles()));
    double filled = 0;
    mesh::for_each_cell(gas.densities(0).cells(),
                        [&](const mesh::Cell& cell) { filled += *gas.densities(0).at(cell) > 0 ? 1 : 0; });
    timer.counters["cells_with_gas"] = filled;
}

BENCHMARK(mesh_equations)->Arg(4)->Arg(6)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK(mesh_to_particles)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK(particles_to_mesh)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace periastron
