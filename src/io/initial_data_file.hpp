/// The HDF5 layout of initial data for a dynamical spacetime.
#pragma once

#include <filesystem>

#include "base/units.hpp"
#include "spacetime/adm_data.hpp"

namespace periastron {

/// Every failure is an InputError.
AdmData read_initial_data(const std::filesystem::path& path, const UnitSystem& units);
/// Collective, for data that all ranks have.
void write_initial_data(const std::filesystem::path& path, const AdmData& data, const UnitSystem& units);

}  // namespace periastron
