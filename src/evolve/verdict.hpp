/// What a run says of its own result, and the [health] section.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/parameters.hpp"

namespace periastron {

struct Verdict {
    std::vector<std::string> findings{};
    bool is_broken = false;
    std::map<std::string, double> errors{};  ///< the largest so far, of each conserved quantity
    double since = 0;                        ///< the time from which the run has been watched

    /// "ok", "suspect" or "broken".
    [[nodiscard]] std::string status() const { return is_broken ? "broken" : findings.empty() ? "ok" : "suspect"; }
    /// One line for the terminal.
    [[nodiscard]] std::string description() const;
};

/// For a name among a verdict's `errors`.
std::string words_for_conserved(const std::string& name);

struct HealthSettings {
    double tolerance = 0;
    double gross_error = 0;
    bool stops_when_broken = false;

    static HealthSettings read(Parameters& parameters);
};

}  // namespace periastron
