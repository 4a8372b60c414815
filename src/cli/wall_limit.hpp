#pragma once

#include <optional>
#include <string_view>

namespace periastron::cli {

/// The seconds in "23h", "1h30m", "90 min", "45" or Slurm's "1-12:00:00". Nothing for an empty text.
std::optional<double> parse_wall_limit(std::string_view text);

}  // namespace periastron::cli
