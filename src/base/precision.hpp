#pragma once

#include <cstdint>

namespace periastron {

/// The state and global sums are always doubles. Pair arithmetic is in floats (mixed) or in doubles (full).
enum class Precision : std::uint8_t { mixed, full };

}  // namespace periastron
