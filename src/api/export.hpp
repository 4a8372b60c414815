/// Writing particles in the format that a file's name asks for.
#pragma once

#include "io/particle_file.hpp"

namespace periastron {

/// A snapshot (.hdf5, .h5), CSV (.csv), or a table for splash (.ascii, .txt, .dat). An existing file is replaced only
/// with `overwrite`.
void export_particles(ParticleFile file, const std::filesystem::path& path, bool overwrite);

/// Gives particles that lack supports or densities those of the default kernel, which a picture needs.
void complete_for_pictures(ParticleFile& file);

}  // namespace periastron
