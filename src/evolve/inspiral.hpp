/// The orbit of a binary on a mesh, from its history.
#pragma once

#include "analysis/eccentricity.hpp"
#include "base/units.hpp"
#include "io/history.hpp"

namespace periastron {

inline const std::vector<std::string> inspiral_columns{"time",
                                                       "mass_adm",
                                                       "mass_horizon",
                                                       "angular_momentum_horizon_z",
                                                       "position_centre_x",
                                                       "position_centre_y",
                                                       "position_companion_x",
                                                       "position_companion_y"};

/// From those columns, of which the horizon's may be missing. It is empty without a companion.
Inspiral inspiral_in(const HistoryColumns& history, const UnitSystem& units);

}  // namespace periastron
