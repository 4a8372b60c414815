/// Dividing the particles between the ranks. The leaves of the one tree over all of them, in their order, are a curve
/// that fills space, and each rank owns a stretch of it. The tree does not depend on the number of ranks.
#pragma once

#include "storage/archive.hpp"
#include "tree/ordering.hpp"

namespace periastron {

/// Collective. Sorts the particles, wherever they are, and gives each rank about the same `work`. That has a positive
/// number for each own particle, or none if they all count alike.
TreeShape sort_and_divide(Particles& particles, std::span<const std::uint64_t> work = {});

/// Collective. The archive holds the shape of the whole tree. Restoring gives each rank about as many particles.
void transfer_shape(const Archive& archive, TreeShape& shape);

}  // namespace periastron
