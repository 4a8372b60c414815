#include "analysis/sedov_solution.hpp"
#include "base/error.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// Runs to `end`, with the particles level at least twenty times, and returns the largest change of the energy.
double energy_error_to(Simulation& simulation, double end) {
    const double energy = simulation.diagnostics()["energy_total"];
    double worst = 0;
    for (int part = 1; part <= 20; ++part) advance_watching_energy(simulation, end * (part / 20.0), energy, worst);
    return worst;
}

double share_of_global_work(const Simulation& simulation) {
    return static_cast<double>(simulation.particle_updates()) /
           static_cast<double>(simulation.substeps() * simulation.particles().size());
}

double blast_error(const Simulation& simulation) {
    const SedovSolution exact(3, 5.0 / 3);
    return mean_density_error(simulation, [&](const Vec3d& at) { return exact.density(norm(at), simulation.time()); });
}

void watch_blast(const Trial& trial, Figures& figures) {
    constexpr double end = 0.05;
    const auto start = [&](const std::string& stepping, int side, double width) {
        return start_example("sedov", {fmt::format("problem.particles={}", side * side * side),
                                       fmt::format("problem.width={}", width), "time.stepping=" + stepping});
    };
    const int side = trial.is_full ? 48 : 24;
    const auto global = start("global", side, 0.0387);
    global->advance_to(end);
    const auto individual = start("individual", side, 0.0387);
    const Particles first = individual->particles();
    figures.push_back({"blast: largest relative energy error", energy_error_to(*individual, end), at_most(2e-3),
                       basis::tolerance("the conservation of energy")});
    figures.push_back({"blast: mean density error", blast_error(*individual)});
    figures.push_back({"blast: the same over that with global steps", blast_error(*individual) / blast_error(*global),
                       at_most(1.02), basis::tolerance("the same run with global steps")});
    figures.push_back(
        against_null("blast: error of the particles' paths",
                     path_error(first, individual->particles(), individual->physics().box, sedov_path(end))));
    trial.keep("individual-steps-sedov", *individual);

    // The hardest case: the energy starts in eight particles, and nothing but the work makes them level.
    // With fewer particles the blast's kernels soon fill the box.
    const int point_side = std::max(side, 30);
    const auto point = start("individual", point_side, 0.1 / point_side);
    double error = 0;
    advance_watching_energy(*point, end, point->diagnostics()["energy_total"], error);
    figures.push_back({"point blast: largest relative energy error", error, at_most(2e-3),
                       basis::tolerance("the conservation of energy")});
    figures.push_back({"point blast: mean share of the particles in a substep", share_of_global_work(*point),
                       at_most(0.5), basis::null("half of that with global steps")});
}

void watch_collapse(const Trial& trial, Figures& figures) {
    const auto simulation = start_example(
        "evrard", {trial.is_full ? "problem.particles=100000" : "problem.particles=4000", "time.stepping=individual"});
    Diagnostics first = simulation->diagnostics();
    figures.push_back({"collapse: largest relative energy error to t = 3", energy_error_to(*simulation, 3),
                       at_most(trial.is_full ? 2e-3 : 5e-3), basis::tolerance("the conservation of energy")});
    // At rest, with Γ = 5/3, the virial theorem makes the internal energy the opposite of the total.
    const auto distance = [&](Diagnostics row) { return std::abs(row["energy_internal"] + first["energy_total"]); };
    figures.push_back(against_null("collapse: error of the last internal energy against the virial theorem's",
                                   distance(simulation->diagnostics()) / distance(first)));
    figures.push_back({"collapse: mean share of the particles in a substep", share_of_global_work(*simulation)});
}

}  // namespace

Figures individual_steps(const Trial& trial) {
    Figures figures;
    watch_blast(trial, figures);
    watch_collapse(trial, figures);
    return figures;
}

}  // namespace periastron::verify
