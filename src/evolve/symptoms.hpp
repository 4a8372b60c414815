/// What else than a broken conservation law shows that a run has gone wrong. docs/health.md has the thresholds.
#pragma once

#include "evolve/simulation.hpp"

namespace periastron {

/// A threshold that has been crossed.
struct Symptom {
    std::string name;    ///< each is told once, and once more if it becomes gross
    std::string what;    ///< a clause
    std::string advice;  ///< the likely cause, and what to change
    bool is_gross = false;
};

class Symptoms {
public:
    /// Collective. Gives those of too few particles or cells.
    std::vector<Symptom> start(const Simulation& simulation, const Diagnostics& row);
    /// From a row alone, so it can follow every step. `mass_time` is GM/c³ of a unit mass.
    std::vector<Symptom> of_row(const Diagnostics& row, double mass_time);

    /// Whether enough work has been done since the last survey for the next to cost little.
    [[nodiscard]] bool is_survey_due(const Simulation& simulation) const;
    /// Collective. The last survey of a run leaves nothing out for its cost.
    std::vector<Symptom> survey(const Simulation& simulation, const Diagnostics& row, bool is_last);
    /// Of the survey that has just been made.
    [[nodiscard]] bool has_left_nothing_out(const Physics& physics) const;

    void transfer(const Archive& archive);

private:
    void look_at_steps(const Simulation& simulation, std::vector<Symptom>& found);
    void look_at_fallbacks(const Simulation& simulation, const Diagnostics& row, std::vector<Symptom>& found);
    void mark(const Simulation& simulation);

    // At the start:
    double constraints_ = 0, density_mismatch_ = 0, share_at_floor_ = 0;
    // At the last survey:
    double time_ = 0;
    std::uint64_t steps_ = 0, substeps_ = 0, updates_ = 0, surveys_ = 0;
    std::map<std::string, std::uint64_t> fallbacks_;

    double calm_time_ = 0;     ///< the last at which the constraints were within their bound
    double longest_step_ = 0;  ///< the mean between two surveys
};

}  // namespace periastron
