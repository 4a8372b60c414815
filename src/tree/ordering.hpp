/// Sorting particles by a k-d tree whose leaves are compact groups of at most one vector width. The result depends on
/// the particles alone, and not on the order that they had.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "base/lanes.hpp"
#include "particles/particles.hpp"
#include "tree/bounds.hpp"

namespace periastron {

/// The shape of a binary tree over sorted particles, which is all that a checkpoint needs to rebuild it. A rank has
/// the stretch that lies over its own particles.
struct TreeShape {
    std::vector<std::uint32_t> group_end;  ///< one past each group's last particle
    std::vector<std::uint32_t> cut_depth;  ///< the depth of the split at each group's end: 1 at the root, 0 at the last
    std::uint32_t cut_before = 0;          ///< the same before the first group

    [[nodiscard]] std::uint32_t size() const { return group_end.empty() ? 0 : group_end.back(); }
};

struct Ordering {
    std::vector<std::uint32_t> order;  ///< the old index of each sorted particle
    TreeShape shape;
};

/// A particle while it is being sorted.
struct alignas(32) Item {
    std::array<double, 3> position;
    float support;
    std::uint32_t index;
};

/// Without supports, all groups will count as compact.
std::vector<Item> items_of(const Particles& particles);

/// A run of items that is to become one subtree.
struct Stretch {
    std::size_t end = 0;
    std::uint32_t cut_depth = 0;  ///< at its end
};

/// Halves each box across its longest side, and moves the cut by a few particles so that groups come out full. A group
/// that is much wider than its smallest support is split further.
Ordering order_items(std::span<Item> items, std::span<const Stretch> stretches, std::uint32_t cut_before,
                     std::span<const std::uint64_t> id);

/// The steps of one such split, which ranks also take together.
class Halving {
public:
    /// The place of an item in the queue of those that may cross the plane.
    struct Turn {
        std::array<double, 3> position{};
        std::uint64_t id = 0;
        float support = 0;

        bool operator<(const Turn& other) const { return std::tie(position, id) < std::tie(other.position, other.id); }
    };

    struct Queue {
        std::array<Turn, lane_count> turns;
        std::size_t size = 0;
    };

    static Bounds bounds_of(std::span<const Item> items);

    Halving() = default;
    Halving(const Bounds& bounds, std::span<const std::uint64_t> id)
        : axis_(bounds.longest_axis()), plane_(bounds.centre()[axis_]), id_(id) {}

    /// Moves the items below the plane to the front, and counts them.
    [[nodiscard]] std::size_t partition(std::span<Item> items) const;
    /// How many should cross so that a multiple of the vector width is `below`, of `size` in all.
    std::size_t plan_crossing(std::uint64_t below, std::uint64_t size);
    /// Puts the first `count` that would cross next to the cut, and lists them. There may be fewer.
    [[nodiscard]] Queue line_up(std::span<Item> items, std::size_t cut, std::size_t count) const;
    /// Whether the crossing would not carry its last item across a void.
    [[nodiscard]] bool allows(const Turn& last) const;
    /// Where a cut lies once `count` have crossed it.
    [[nodiscard]] std::uint64_t moved(std::uint64_t cut, std::size_t count) const {
        return is_rising_ ? cut + count : cut - count;
    }

private:
    [[nodiscard]] Turn turn_of(const Item& item) const;

    int axis_ = 0;
    double plane_ = 0;
    std::span<const std::uint64_t> id_;
    bool is_rising_ = true;  ///< whether the cut moves up
};

}  // namespace periastron
