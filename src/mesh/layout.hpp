/// Where the cells of one level are, and which rank has them.
#pragma once

#include <cstdint>
#include <span>

#include "mesh/region.hpp"

namespace periastron::mesh {

/// With an equatorial one, only the cells above z = 0 are kept. A periodic mesh is one box.
enum class Symmetry : std::uint8_t { none, equatorial, periodic };

struct Patch {
    Region cells;
    int box = 0;
    int rank = 0;
};

struct Layout {
    double spacing = 0;
    Symmetry symmetry = Symmetry::none;
    std::vector<Region> boxes;   ///< which do not overlap, and start and end at even cells
    std::vector<Patch> patches;  ///< their parts, cut at even y and z

    /// Each box is divided among as many ranks as it has room for.
    static Layout of(double spacing, Symmetry symmetry, std::vector<Region> boxes);

    /// A box, and all that its symmetry makes known.
    [[nodiscard]] Region with_images(const Region& box) const;

    /// Those of a finer level: cubes of `cells` about the centres, joined where they touch, and cut back to leave a
    /// `margin` of this level's cells.
    [[nodiscard]] std::vector<Region> boxes_within(std::span<const Vec3d> centres, int cells, int margin) const;
    /// Across a cube about the origin, on a finer level, that holds a box of the next one about any of the centres.
    [[nodiscard]] int cells_about(std::span<const Vec3d> centres, int cells, int margin) const;
    /// As `boxes_within`, but if the centres are close to the origin, one square box that stands still while they turn
    /// about it. A box that is not square would mix their waves into the angular momentum.
    [[nodiscard]] std::vector<Region> steady_boxes_within(std::span<const Vec3d> centres, int cells, int margin) const;
};

/// Its centre is the nearest corner of an even cell.
Region cube_about(const Vec3d& centre, int cells, double spacing, Symmetry symmetry);

}  // namespace periastron::mesh
