#include "setup/trial_orbit.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "evolve/inspiral.hpp"
#include "evolve/simulation.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

/// It is a module so that it is saved with its simulation.
struct TrialHistory final : Module {
    HistoryColumns columns;

    [[nodiscard]] std::string name() const override { return "trial history"; }
    void add(const Diagnostics& row) {
        for (const std::string& column : inspiral_columns) columns[column].push_back(row.value(column));
        columns["separation"].push_back(row.value("separation"));
    }
    void transfer(const Archive& archive) override {
        for (const std::string& column : inspiral_columns) archive(column, columns[column]);
        archive("separation", columns["separation"]);
    }
};

}  // namespace

Eccentricity try_orbit(const Recipe& recipe, const Physics& physics, int round, Workshop& workshop) {
    Simulation simulation(physics);
    auto module = std::make_unique<TrialHistory>();
    TrialHistory& history = *module;
    simulation.add(std::move(module));
    const std::string part = fmt::format("orbit_{}", round);
    if (!workshop.restore(part, simulation)) {
        simulation.start(recipe.make(workshop), recipe.beginning.get());
        history.add(simulation.diagnostics());
    }
    const std::vector<double>& separations = history.columns.at("separation");
    // Nearer than this, the frequency has risen by more than a fit allows.
    const auto is_over = [&] {
        return separations.back() < 0.75 * separations.front() || !simulation.ending().empty();
    };
    const double mass_time = physics.mesh.value().mass / physics.units.c();
    // About as long as a fit needs.
    const double expected = mass_time * (110 + 12 * std::pow(separations.front() / physics.mesh.value().mass, 1.5));
    Progress progress(fmt::format("trial orbit {}", round), simulation.time() / expected);
    while (!is_over() && !inspiral_in(history.columns, physics.units).is_long_enough()) {
        workshop.pause(part, simulation, false);
        simulation.advance_to(simulation.time() + 4 * mass_time);
        history.add(simulation.diagnostics());
        if (progress.is_due()) progress.show(std::min(simulation.time() / expected, 0.99), "");
    }
    workshop.pause(part, simulation, true);
    if (const auto found = Eccentricity::of(inspiral_in(history.columns, physics.units))) return *found;
    throw InputError(
        "orbit.eccentricity_rounds needs about two orbits in which the frequency rises by less than a quarter, and an "
        "eccentricity below 0.05; start the bodies further apart, or remove it");
}

}  // namespace periastron
