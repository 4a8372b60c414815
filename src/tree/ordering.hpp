/// Sorting particles by a k-d tree whose leaves are compact groups of at most one vector width.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/vec.hpp"

namespace periastron {

/// The shape of a binary tree over sorted particles, which is all that a checkpoint needs to rebuild it.
struct TreeShape {
    std::vector<std::uint32_t> group_end;  ///< one past each group's last particle
    std::vector<std::uint32_t> cut_depth;  ///< the depth of the split at each group's end: 1 at the root, 0 at the last
};

struct Ordering {
    std::vector<std::uint32_t> order;  ///< the old index of each sorted particle
    TreeShape shape;
};

/// Halves each box across its longest side, and moves the cut by a few particles so that groups come out full. A group
/// that is much wider than its smallest support is split further. Without supports, all groups count as compact.
Ordering order_particles(std::span<const Vec3d> position, std::span<const double> support);

}  // namespace periastron
