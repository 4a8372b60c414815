/// From one level to the next, by Lagrange's polynomials through six points along each axis.
#pragma once

#include "mesh/grid.hpp"

namespace periastron::mesh {

enum class Toward : std::uint8_t { finer, coarser };

/// The cells of the other level that give these.
Region needed_for(const Region& cells, Toward direction);

/// Sets all variables on the cells of some regions.
void resample(const Grid& from, Toward direction, Grid& to, const std::vector<Region>& regions);

}  // namespace periastron::mesh
