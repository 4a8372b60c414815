/// The version of the files that this program writes. Every earlier one stays readable.
#pragma once

#include <map>
#include <string>

#include "storage/hdf5.hpp"

namespace periastron {

inline constexpr int format_version = 1;

/// Such as "0.1.0".
std::string program_version();

/// Writes GeneratedBy and FormatVersion into /Header.
void stamp(Hdf5File& file);

/// The version of one of our files, or zero for a foreign one. A newer one is refused.
int format_of(const Hdf5File& file);

/// Those of the run that wrote a snapshot, each as TOML.
std::map<std::string, std::string> recorded_parameters(const Hdf5File& snapshot);

}  // namespace periastron
