/// `info` for a run's folder.
#pragma once

#include <filesystem>

namespace periastron::cli {

/// Prints how the run stands, from its summary. It may be going.
void describe_run(const std::filesystem::path& folder);

}  // namespace periastron::cli
