/// Checkpoints: the exact state, with checksums, beside the parameters that it belongs to.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "storage/archive.hpp"

namespace periastron {

using Transfer = std::function<void(const Archive&)>;

/// Collective. The file that had this name becomes `previous`, if that is given.
void write_checkpoint(const std::filesystem::path& path, std::string parameters, const Transfer& transfer,
                      const std::filesystem::path& previous = {});

/// Throws a StorageError if the file is damaged.
void read_checkpoint(const std::filesystem::path& path, const Transfer& transfer);

/// The resolved parameters, as TOML.
std::string checkpoint_parameters(const std::filesystem::path& path);

}  // namespace periastron
