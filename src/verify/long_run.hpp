/// Runs that take long, and so have folders and checkpoints. A trial with the same folder goes on with them.
#pragma once

#include <map>

#include "verify/verification.hpp"

namespace periastron {

using Columns = std::map<std::string, std::vector<double>>;

/// Takes a run to a time, unless it is there already, and returns its history.
Columns history_until(const std::filesystem::path& folder, Parameters parameters, double end);

/// What a table of a run has so far, without a last row that is not whole.
Columns columns_in(const std::filesystem::path& path);

/// The values of a column between two times.
std::span<const double> between(const Columns& history, const std::string& column, double start, double end);

/// The first time at which a column is above zero; the last if there is none.
double first_time_with(const Columns& history, const std::string& column);

/// In geometric units.
inline const double millisecond = 1e-3 / UnitSystem::geometric().time;

}  // namespace periastron
