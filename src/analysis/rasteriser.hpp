/// Pictures from particles, smoothed with their kernel.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "numerics/kernel.hpp"

namespace periastron {

struct View {
    double left = 0, right = 1, bottom = 0, top = 1;  ///< along x and y; the line of sight is z
    int width = 0, height = 0;                        ///< in pixels
    std::optional<double> slice{};                    ///< the z of a cut; without it the gas is integrated along z
};

/// Σ weight_b W(r - r_b, H_b) on each pixel, row by row from the bottom. With masses as weights it is the density, or
/// the column density. Columns, and gas in two dimensions, keep the whole weight of particles smaller than a pixel.
/// Pixels should be about square.
std::vector<double> rasterise(std::span<const Vec3d> position, std::span<const double> support,
                              std::span<const double> weight, const Kernel& kernel, const View& view);

}  // namespace periastron
