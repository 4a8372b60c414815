/// One reader for each format of particles. A new one is a source file, and a line in particle_file.cpp. Each rank
/// keeps only its share of the rows.
#pragma once

#include <functional>

#include "io/formats/fortran_records.hpp"
#include "io/particle_file.hpp"
#include "ranks/ranks.hpp"
#include "storage/hdf5.hpp"

namespace periastron {

/// The layout with /PartType0, which Gadget, SWIFT and our snapshots share.
ParticleFile read_gadget_hdf5(const Hdf5File& file);
ParticleFile read_gadget_binary(const std::filesystem::path& path);
ParticleFile read_phantom_hdf5(const Hdf5File& file);
bool is_phantom_dump(FortranRecords& records);
ParticleFile read_phantom_dump(FortranRecords& records);
ParticleFile read_table(const std::filesystem::path& path);

/// Refuses a number of particles that a damaged header might claim.
void require_room(std::uint64_t count, const std::filesystem::path& path);

/// Joins the `count` files of a snapshot, which are named like `part`: name.0, name.1, ... or name.0.hdf5, ...
ParticleFile read_parts(const std::filesystem::path& part, int count,
                        const std::function<ParticleFile(const std::filesystem::path&)>& read);

}  // namespace periastron
