/// Boxes of cells. On a level with spacing Δ, cell i has its centre at (i + 1/2) Δ.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "base/vec.hpp"

namespace periastron::mesh {

using Cell = Vec3<int>;

inline Vec3d centre_of(const Cell& cell, double spacing) { return spacing * (cell + Vec3d{0.5, 0.5, 0.5}); }

/// From `low` up to, and without, `high`.
struct Region {
    Cell low, high;

    bool operator==(const Region&) const = default;

    [[nodiscard]] Cell extent() const { return high - low; }
    [[nodiscard]] bool is_empty() const { return high.x <= low.x || high.y <= low.y || high.z <= low.z; }
    [[nodiscard]] std::size_t size() const {
        return is_empty() ? 0 : static_cast<std::size_t>(extent().x) * extent().y * extent().z;
    }
    [[nodiscard]] bool holds(const Region& other) const { return (*this & other) == other; }

    [[nodiscard]] bool holds(const Cell& cell) const { return !is_empty() && nearest(cell) == cell; }
    /// Of its own cells.
    [[nodiscard]] Cell nearest(Cell cell) const {
        for (int axis = 0; axis < 3; ++axis) cell[axis] = std::clamp(cell[axis], low[axis], high[axis] - 1);
        return cell;
    }

    [[nodiscard]] Region shifted(const Cell& by) const { return {low + by, high + by}; }
    [[nodiscard]] Region grown(int by) const { return {low - Cell{by, by, by}, high + Cell{by, by, by}}; }
    /// Its image in the plane z = 0.
    [[nodiscard]] Region mirrored() const { return {{low.x, low.y, -high.z}, {high.x, high.y, -low.z}}; }
    [[nodiscard]] Region refined() const { return {2 * low, 2 * high}; }
    /// The cells of the next coarser level that it touches.
    [[nodiscard]] Region coarsened() const {
        return {{low.x >> 1, low.y >> 1, low.z >> 1}, {(high.x + 1) >> 1, (high.y + 1) >> 1, (high.z + 1) >> 1}};
    }

    friend Region operator&(Region a, const Region& b) {
        for (int axis = 0; axis < 3; ++axis) {
            a.low[axis] = std::max(a.low[axis], b.low[axis]);
            a.high[axis] = std::min(a.high[axis], b.high[axis]);
        }
        return a;
    }
    /// The least region that holds both.
    friend Region operator|(Region a, const Region& b) {
        if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
        for (int axis = 0; axis < 3; ++axis) {
            a.low[axis] = std::min(a.low[axis], b.low[axis]);
            a.high[axis] = std::max(a.high[axis], b.high[axis]);
        }
        return a;
    }

    /// What is left without a `hole` that it holds, as slabs that are as long in x as they can be.
    [[nodiscard]] std::vector<Region> without(const Region& hole) const {
        std::vector<Region> slabs;
        Region rest = *this;
        for (int axis = 2; axis >= 0; --axis) {
            Region below = rest;
            Region above = rest;
            rest.low[axis] = below.high[axis] = hole.low[axis];
            rest.high[axis] = above.low[axis] = hole.high[axis];
            for (const Region& slab : {below, above}) {
                if (!slab.is_empty()) slabs.push_back(slab);
            }
        }
        return slabs;
    }
};

/// It holds the cells of any mesh.
inline constexpr Region everywhere{{-(1 << 29), -(1 << 29), -(1 << 29)}, {1 << 29, 1 << 29, 1 << 29}};

}  // namespace periastron::mesh
