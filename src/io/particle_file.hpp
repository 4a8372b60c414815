/// Particles as a file of any format has them. The format is told from the content, never from the name.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "domain/box.hpp"

namespace periastron {

struct ParticleFile {
    std::filesystem::path path{};
    std::string format{};
    /// This rank's share of the gas, in the file's units and order. It lacks the internal energy if the file does.
    Particles particles{};
    std::optional<UnitSystem> units{};  ///< absent if the file gives none, or is dimensionless
    std::optional<double> time{};
    Box box{};                                        ///< open, unless the file says otherwise
    std::map<std::string, std::string> parameters{};  ///< those of one of our snapshots, each as TOML
    std::vector<std::string> ignored{};               ///< the quantities and particle types that were not read
    std::vector<std::string> notes{};                 ///< what had to be assumed
    bool has_mesh = false;                            ///< a snapshot of a dynamical spacetime, which may have no gas

    /// Collective. Every failure is an InputError.
    static ParticleFile read(const std::filesystem::path& path);

    /// Only the path, the time and the parameters; the last two are empty if it is no snapshot, or cannot be read.
    static ParticleFile header_of(const std::filesystem::path& path);
    /// black_hole.force as TOML, if the file is a snapshot with a hole.
    static std::optional<std::string> force_of_hole(const std::filesystem::path& path);

    /// Converts to other units, if both have a physical scale.
    void convert_to(const UnitSystem& target);
    /// Collective. Throws an InputError that names the first particle that a simulation in this box could not take.
    void validate(const Box& run_box) const;
    /// Tells the notes, and what was ignored.
    void tell_omissions() const;
};

/// Density and pressure are per area or per length in fewer dimensions.
Dimension dimension_in(int dimensions, const FieldInfo& field);

}  // namespace periastron
