/// Regular arrangements of particles.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "domain/box.hpp"

namespace periastron {

/// The cells along each axis of a nearly cubic lattice that fills the box with about `count` of them.
std::array<std::size_t, 3> lattice_cells(const Box& box, std::size_t count);

/// The centres of those cells.
std::vector<Vec3d> cubic_lattice(const Box& box, const std::array<std::size_t, 3>& cells);

/// Exactly `count` particles of equal mass and with their centre at the origin: a close-packed ball, stretched radially
/// so that `radius_enclosing(share)` holds that share of them.
Particles stretched_ball(std::size_t count, double mass, const std::function<double(double)>& radius_enclosing);

}  // namespace periastron
