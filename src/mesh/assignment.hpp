/// From particles to the mesh as clouds, which keeps the sum of each density and its first moments.
#pragma once

#include "mesh/deposit.hpp"

namespace periastron::mesh {

/// Collective. The arguments are those of `Deposit::run`.
void assign_clouds(const Layout& layout, std::span<const Carrier> carriers, std::span<const Region> hidden,
                   std::uint32_t odd, Precision precision, Pieces& pieces);

}  // namespace periastron::mesh
