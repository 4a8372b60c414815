#include "evolve/health.hpp"

#include <sstream>

#include "base/findings.hpp"
#include "base/text.hpp"
#include "evolve/causes.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

constexpr std::array conserved_names{"energy", "momentum", "angular_momentum", "adm_mass", "adm_angular_momentum"};

}  // namespace

std::string state_text(const Simulation& simulation) {
    const UnitSystem& units = simulation.physics().units;
    const double seconds = simulation.time() * units.time;
    std::string when = fmt::format("{:.4g}", simulation.time());
    if (units.is_physical())
        when = seconds < 1 ? fmt::format("{:.4g} ms", 1e3 * seconds) : fmt::format("{:.4g} s", seconds);
    return fmt::format("t = {}, step {}", when, simulation.steps());
}

void Health::note(const std::vector<Symptom>& symptoms, const Simulation& simulation) {
    for (const auto& [name, what, advice, is_gross] : symptoms) {
        const std::uint64_t level = is_gross ? 2 : 1;
        const bool stops = is_gross && settings_.stops_when_broken;
        if (levels_[name] >= level && !stops) continue;
        levels_[name] = level;
        const std::string when = simulation.steps() > 0 ? fmt::format("at {}, ", state_text(simulation)) : "";
        const std::string finding = fmt::format("{}{}; {}", when, what, advice);
        verdict_.findings.push_back(finding);
        verdict_.is_broken = verdict_.is_broken || is_gross;
        Findings::add(finding);
        if (stops)
            throw SimulationError("the run is broken, since {}; health.stop_when_broken = false lets it go on", what);
    }
}

bool Health::is_gross(const BudgetError& error, const Physics& physics) const {
    return std::abs(error.gross_share) > settings_.gross_error && !is_lost_as_heat(error, physics);
}

void Health::judge(const std::vector<BudgetError>& errors, const Simulation& simulation, const Diagnostics& row) {
    const Physics& physics = simulation.physics();
    for (const BudgetError& error : errors) {
        const std::string key = conserved_names.at(static_cast<std::size_t>(error.quantity));
        const double size = std::abs(error.share);
        double& largest = verdict_.errors[key];
        largest = std::max(largest, size);
        const bool is_gross = this->is_gross(error, physics);
        if (!is_gross && (!(size > settings_.tolerance) || levels_.contains(key))) continue;
        const bool is_scalar = error.quantity != Conserved::momentum && error.quantity != Conserved::angular_momentum;
        const char* const change = !is_scalar ? "changed" : error.share > 0 ? "grown" : "fallen";
        note({{key,
               fmt::format("the {} is not conserved: it has {} by {:.{}f}%", words_for_conserved(key), change,
                           100 * size, size < 0.01 ? 3 : 1),
               likely_cause(error, physics, budgets_.share_from_floor(physics, row)), is_gross}},
             simulation);
    }
}

void Health::start(const Simulation& simulation, const Diagnostics& first_row) {
    verdict_ = {.findings = Findings::so_far(), .since = simulation.time()};
    budgets_.start(simulation, first_row);
    note(symptoms_.start(simulation, first_row), simulation);
    watch(simulation, simulation.diagnostics());
}

void Health::survey(const Simulation& simulation, const Diagnostics& row, bool is_last) {
    sound_steps_ = surveyed_steps_;
    judge(budgets_.survey(simulation, row), simulation, row);
    note(symptoms_.survey(simulation, row, is_last), simulation);
    sound_steps_ = simulation.steps();
    if (symptoms_.has_left_nothing_out(simulation.physics())) surveyed_steps_ = sound_steps_;
}

void Health::vouch(const Simulation& simulation) {
    if (!settings_.stops_when_broken || surveyed_steps_ == simulation.steps()) return;
    const Diagnostics row = simulation.diagnostics();
    std::vector<BudgetError> errors = Budgets(budgets_).survey(simulation, row);
    std::erase_if(errors, [&](const BudgetError& error) { return !is_gross(error, simulation.physics()); });
    std::vector<Symptom> symptoms = Symptoms(symptoms_).survey(simulation, row, true);
    std::erase_if(symptoms, [](const Symptom& symptom) { return !symptom.is_gross; });
    sound_steps_ = surveyed_steps_;
    judge(errors, simulation, row);
    note(symptoms, simulation);
    take_as_sound(simulation);
}

void Health::watch(const Simulation& simulation, const Diagnostics& row) {
    const Stopwatch stopwatch;
    const Physics& physics = simulation.physics();
    note(symptoms_.of_row(row, physics.mesh ? physics.units.length_per_mass() / physics.units.c() : 0), simulation);
    judge(budgets_.errors(physics, row), simulation, row);
    sound_steps_ = simulation.steps();
    if (symptoms_.is_survey_due(simulation)) survey(simulation, row, false);
    seconds_ += stopwatch.seconds();
}

Verdict Health::conclude(const Simulation& simulation, bool may_stop) {
    Health copy = *this;
    copy.settings_.stops_when_broken = may_stop && settings_.stops_when_broken;
    try {
        copy.survey(simulation, simulation.diagnostics(), true);
    } catch (const SimulationError&) {
        verdict_ = copy.verdict_;
        sound_steps_ = copy.sound_steps_;
        throw;
    }
    return copy.verdict_;
}

Verdict Health::failure(const std::string& error) const {
    Verdict verdict = verdict_;
    if (verdict.is_broken && settings_.stops_when_broken) return verdict;
    verdict.is_broken = true;
    verdict.findings.push_back(error);
    Findings::add(error);
    return verdict;
}

void Health::transfer(const Archive& archive) {
    budgets_.transfer(archive.section("Budgets"));
    symptoms_.transfer(archive.section("Symptoms"));
    archive("since", verdict_.since);
    archive("seconds", seconds_);
    archive("errors", verdict_.errors);
    archive("levels", levels_);
    std::string lines = joined(verdict_.findings, "\n") + "\n";
    archive("findings", lines);
    if (!archive.restoring()) return;
    verdict_.is_broken = std::ranges::any_of(levels_, [](const auto& level) { return level.second > 1; });
    std::istringstream text(lines);
    for (std::string line; std::getline(text, line) && !line.empty();)
        Findings::add(verdict_.findings.emplace_back(line));
}

}  // namespace periastron
