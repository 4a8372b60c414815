/// The physical results of a run so far, in its units. docs/health.md has their names.
#pragma once

#include "evolve/simulation.hpp"
#include "io/history.hpp"

namespace periastron {

struct Results {
    std::map<std::string, double> values{};
    /// For each that rests on too few particles or cells, a sentence that says so.
    std::map<std::string, std::string> unresolved{};
};

/// Keeps what the results need of the history.
class ResultKeeper {
public:
    ResultKeeper() = default;
    /// Goes on after the rows of this file.
    ResultKeeper(const Physics& physics, const std::filesystem::path& history);

    void add(const Diagnostics& row);
    /// `row` is the present one.
    [[nodiscard]] Results results(const Simulation& simulation, const Diagnostics& row) const;

private:
    void add_of_merger(const Simulation& simulation, const Diagnostics& row,
                       std::map<std::string, double>& values) const;

    std::vector<std::string> wanted_;
    HistoryColumns columns_;
};

}  // namespace periastron
