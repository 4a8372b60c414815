/// From the columns of a stellar profile to its zones.
#pragma once

#include "stars/profile.hpp"
#include "stars/profile_table.hpp"

namespace periastron {

struct ProfileComposition {
    std::vector<Composition> rows;
    bool is_given = false;
};

/// Metals count as oxygen unless the file says more.
ProfileComposition read_composition(ProfileTable& table);

/// With `is_in_cells`, radius and mass are those of a cell's outer face, and the rest is that of its middle.
StellarProfile profile_from(ProfileTable& table, const std::vector<double>& radius, const std::vector<double>& mass,
                            const std::vector<double>& pressure, bool is_in_cells);

}  // namespace periastron
