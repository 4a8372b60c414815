/// Writing particles as text, with every digit, so that reading them back gives the same bits.
#pragma once

#include "io/particle_file.hpp"

namespace periastron {

enum class TableStyle : std::uint8_t {
    csv,
    splash  ///< aligned, with the time and the names in comments
};

/// Particles with physical units are written in cgs, and the header says so.
void write_table(const std::filesystem::path& path, ParticleFile file, TableStyle style);

}  // namespace periastron
