#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace periastron {

/// The CRC-32 of the bytes of these files, one after another. One that is missing counts as empty.
std::uint32_t checksum_of(const std::vector<std::filesystem::path>& files);

}  // namespace periastron
