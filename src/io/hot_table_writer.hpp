#pragma once

#include <filesystem>

#include "eos/nuclear_model.hpp"

namespace periastron {

/// In the layout of stellarcollapse.org: 1e3 to 1e16 g/cm³ with `per_decade` nodes a decade, 0.01 to 316 MeV with half
/// as many, and three times as many electron fractions up to 0.6.
void write_hot_table(const NuclearModel& matter, const std::filesystem::path& path, int per_decade);

}  // namespace periastron
