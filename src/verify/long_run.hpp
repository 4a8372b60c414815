/// Runs that take long, and so have folders and checkpoints. A trial with the same folder goes on with them.
#pragma once

#include <map>

#include "verify/verification.hpp"

namespace periastron {

using Columns = std::map<std::string, std::vector<double>>;

/// Takes a run to a time, unless it is there already, and returns its history.
Columns history_until(const std::filesystem::path& folder, Parameters parameters, double end);

/// What a folder's history has so far, without a last row that is not whole.
Columns history_in(const std::filesystem::path& folder);

}  // namespace periastron
