/// Watches a simulation as it goes, and judges it. It changes nothing in it. All its calls are collective.
#pragma once

#include "evolve/budgets.hpp"
#include "evolve/symptoms.hpp"
#include "evolve/verdict.hpp"

namespace periastron {

class Health {
public:
    explicit Health(const HealthSettings& settings) : settings_(settings) {}

    /// Takes on the findings of the set-up. `first_row` is the run's, even if the simulation is further on.
    void start(const Simulation& simulation, const Diagnostics& first_row);
    /// After each step. Like `start`, it throws a SimulationError if the run is broken and must stop.
    void watch(const Simulation& simulation, const Diagnostics& row);
    /// Before a checkpoint. Throws like `watch` if a survey would now find a gross error, and leaves no other trace.
    void vouch(const Simulation& simulation);
    /// What a last survey makes of it. Unless that stops the run, it leaves no trace, since the run may yet be
    /// extended.
    Verdict conclude(const Simulation& simulation, bool may_stop);
    /// The verdict on a run that has ended with this error.
    [[nodiscard]] Verdict failure(const std::string& error) const;

    [[nodiscard]] const Verdict& verdict() const { return verdict_; }
    /// The steps after which the run was last seen without the error that has ended it.
    [[nodiscard]] std::uint64_t sound_steps() const { return sound_steps_; }
    /// For a state that has been restored.
    void take_as_sound(const Simulation& simulation) { sound_steps_ = surveyed_steps_ = simulation.steps(); }
    /// The wall time spent in `watch`.
    [[nodiscard]] double seconds() const { return seconds_; }
    /// Restoring tells the findings again.
    void transfer(const Archive& archive);

private:
    [[nodiscard]] bool is_gross(const BudgetError& error, const Physics& physics) const;
    void judge(const std::vector<BudgetError>& errors, const Simulation& simulation, const Diagnostics& row);
    void note(const std::vector<Symptom>& symptoms, const Simulation& simulation);
    void survey(const Simulation& simulation, const Diagnostics& row, bool is_last);

    HealthSettings settings_;
    Budgets budgets_;
    Symptoms symptoms_;
    Verdict verdict_;
    double seconds_ = 0;
    std::uint64_t sound_steps_ = 0;
    std::uint64_t surveyed_steps_ = 0;             ///< at the last survey that left nothing out
    std::map<std::string, std::uint64_t> levels_;  ///< of each symptom so far: 1, or 2 if it is gross
};

/// Such as "t = 1.5 ms, step 300".
std::string state_text(const Simulation& simulation);

}  // namespace periastron
