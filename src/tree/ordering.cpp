#include "tree/ordering.hpp"

#include <algorithm>

#include "base/lanes.hpp"
#include "base/parallel.hpp"
#include "tree/bounds.hpp"

namespace periastron {
namespace {

/// A group may be this many of its smallest supports wide.
constexpr double widest_group = 3;
/// Parts smaller than this are not worth a task of their own.
constexpr std::size_t task_size = 2048;

struct alignas(32) Item {
    std::array<double, 3> position;
    float support;
    std::uint32_t index;
};

Bounds bounds_of(std::span<const Item> items) {
    Bounds bounds;
    for (const Item& item : items) bounds.include(Vec3d{item.position[0], item.position[1], item.position[2]});
    return bounds;
}

/// Moves the items below `plane` to the front, without a branch that could be mispredicted, and counts them.
std::size_t partition_at(std::span<Item> items, int axis, double plane) {
    std::size_t below = 0;
    for (Item& slot : items) {
        const bool is_below = slot.position[axis] < plane;
        std::swap(slot, items[below]);
        below += is_below ? 1 : 0;
    }
    return below;
}

/// Moves the cut to the nearest multiple of the vector width, unless that would carry a particle across a void.
std::size_t round_cut(std::span<Item> items, int axis, double plane, std::size_t cut) {
    const std::size_t last = (items.size() - 1) / lane_count * lane_count;
    const std::size_t target =
        std::clamp<std::size_t>((cut + lane_count / 2) / lane_count * lane_count, lane_count, last);
    if (target == cut) return cut;
    const auto coordinate = [axis](const Item& item) { return item.position[axis]; };
    Item* const first = items.data();
    if (target > cut) {
        std::ranges::partial_sort(first + cut, first + target, first + items.size(), {}, coordinate);
    } else {
        using std::reverse_iterator;
        std::ranges::partial_sort(reverse_iterator(first + cut), reverse_iterator(first + target),
                                  reverse_iterator(first), std::greater{}, coordinate);
    }
    const Item& farthest = items[target > cut ? target - 1 : target];
    return std::abs(coordinate(farthest) - plane) < widest_group / 2 * farthest.support ? target : cut;
}

/// Splits the items into two parts and returns the size of the first, or zero if they form a group.
std::size_t split(std::span<Item> items) {
    const Bounds bounds = bounds_of(items);
    const int axis = bounds.longest_axis();
    const bool fits = items.size() <= lane_count;
    if (fits && bounds.extent()[axis] <= widest_group * std::ranges::min(items, {}, &Item::support).support) return 0;

    const double plane = bounds.centre()[axis];
    const std::size_t cut = partition_at(items, axis, plane);
    if (cut == 0) return fits ? 0 : (items.size() / lane_count + 1) / 2 * lane_count;  // all coincide
    return fits ? cut : round_cut(items, axis, plane, cut);
}

/// `cuts[i]` becomes the depth of the split after item i.
void sort_part(std::span<Item> items, std::span<std::uint32_t> cuts, std::uint32_t depth) {
    while (const std::size_t cut = split(items)) {
        cuts[cut - 1] = depth++;
        if (cut > task_size) {
#pragma omp task firstprivate(items, cuts, cut, depth)
            sort_part(items.first(cut), cuts.first(cut), depth);
        } else {
            sort_part(items.first(cut), cuts.first(cut), depth);
        }
        items = items.subspan(cut);
        cuts = cuts.subspan(cut);
    }
}

}  // namespace

Ordering order_particles(std::span<const Vec3d> position, std::span<const double> support) {
    const std::size_t count = position.size();
    std::vector<Item> items(count);
    parallel_for(count, [&](std::size_t i) {
        const float radius = support.empty() ? std::numeric_limits<float>::infinity() : static_cast<float>(support[i]);
        items[i] = {{position[i].x, position[i].y, position[i].z}, radius, static_cast<std::uint32_t>(i)};
    });

    std::vector<std::uint32_t> cuts(count);
#pragma omp parallel if (count > task_size)
#pragma omp single
    sort_part(items, cuts, 1);

    Ordering ordering{std::vector<std::uint32_t>(count), {}};
    for (std::uint32_t i = 0; i < count; ++i) {
        ordering.order[i] = items[i].index;
        if (cuts[i] == 0 && i + 1 < count) continue;
        ordering.shape.group_end.push_back(i + 1);
        ordering.shape.cut_depth.push_back(cuts[i]);
    }
    return ordering;
}

}  // namespace periastron
