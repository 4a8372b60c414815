#include "mesh/layout.hpp"

#include "ranks/ranks.hpp"

namespace periastron::mesh {
namespace {

constexpr int thinnest_patch = 4;

/// Rows stay whole, so that the same cells share a pack on any number of ranks.
void divide(const Patch& patch, int ranks, std::vector<Patch>& patches) {
    const Cell extent = patch.cells.extent();
    const int axis = extent.y > extent.z ? 1 : 2;
    if (ranks == 1 || extent[axis] < 2 * thinnest_patch) return patches.push_back(patch);
    const int fewer = ranks / 2;
    Patch below = patch;
    Patch above = patch;
    const int share = (extent[axis] * fewer + ranks) / (2 * ranks) * 2;
    below.cells.high[axis] = above.cells.low[axis] =
        patch.cells.low[axis] + std::clamp(share, thinnest_patch, extent[axis] - thinnest_patch);
    above.rank += fewer;
    divide(below, fewer, patches);
    divide(above, ranks - fewer, patches);
}

double reach_of(std::span<const Vec3d> centres) {
    double reach = 0;
    for (const Vec3d& centre : centres) reach = std::max(reach, norm(centre));
    return reach;
}

}  // namespace

Layout Layout::of(double spacing, Symmetry symmetry, std::vector<Region> boxes) {
    Layout layout{spacing, symmetry, std::move(boxes), {}};
    for (int box = 0; box < std::ssize(layout.boxes); ++box)
        divide({layout.boxes[box], box, 0}, ranks::count(), layout.patches);
    return layout;
}

Region Layout::with_images(const Region& box) const {
    if (symmetry == Symmetry::periodic) return box.grown(1 << 20);
    return symmetry == Symmetry::equatorial ? box | box.mirrored() : box;
}

Region cube_about(const Vec3d& centre, int cells, double spacing, Symmetry symmetry) {
    const auto nearest = [&](double x) {
        return 2 * static_cast<int>(std::lround(std::clamp(x / (2 * spacing), -1e8, 1e8)));
    };
    const bool is_half = symmetry == Symmetry::equatorial;
    const Cell middle{nearest(centre.x), nearest(centre.y), is_half ? 0 : nearest(centre.z)};
    Region cube = Region{middle, middle}.grown(cells / 2);
    if (is_half) cube.low.z = 0;
    return cube;
}

std::vector<Region> Layout::boxes_within(std::span<const Vec3d> centres, int cells, int margin) const {
    std::vector<Region> cubes;
    for (const Vec3d& centre : centres) {
        Region cube = cube_about(centre, cells, spacing / 2, symmetry);
        const auto touches = [&](const Region& other) { return !(other.grown(margin) & cube).is_empty(); };
        for (auto other = cubes.begin(); (other = std::ranges::find_if(cubes, touches)) != cubes.end();) {
            cube = cube | *other;
            cubes.erase(other);
        }
        cubes.push_back(cube);
    }
    std::vector<Region> nested;
    for (const Region& cube : cubes) {
        for (const Region& box : boxes) {
            const Region part = cube & with_images(box).grown(-margin).refined();
            if (!part.is_empty()) nested.push_back(part);
        }
    }
    return nested;
}

int Layout::cells_about(std::span<const Vec3d> centres, int cells, int margin) const {
    // That box may be off by half a cell.
    return 4 * static_cast<int>(
                   std::ceil((std::min(reach_of(centres) / (spacing / 2), 1e8) + cells / 4.0 + margin + 0.5) / 2));
}

std::vector<Region> Layout::steady_boxes_within(std::span<const Vec3d> centres, int cells, int margin) const {
    if (reach_of(centres) / (spacing / 2) > cells / 8.0) return boxes_within(centres, cells, margin);
    return boxes_within(std::array{Vec3d{}}, std::max(cells, cells_about(centres, cells, margin)), margin);
}

}  // namespace periastron::mesh
