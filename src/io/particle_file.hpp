/// Reading particles from an HDF5 file: a snapshot, or as little as four datasets in /PartType0.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "domain/box.hpp"

namespace periastron {

struct ParticleFile {
    std::filesystem::path path;
    Particles particles;              ///< in the file's units and order, with the shift undone
    std::optional<UnitSystem> units;  ///< absent if the file gives none, or is dimensionless
    std::optional<double> time;
    bool has_energy = false;
    std::vector<std::string> ignored;  ///< the datasets and particle types that were not read

    /// Reads only how many particles the file claims.
    static std::size_t count(const std::filesystem::path& path);
    static ParticleFile read(const std::filesystem::path& path);

    /// Converts to other units, if both have a physical scale.
    void convert_to(const UnitSystem& target);
    /// Throws an InputError that names the first particle that a simulation could not take.
    void validate(const Box& box) const;
};

}  // namespace periastron
