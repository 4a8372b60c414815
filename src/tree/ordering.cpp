#include "tree/ordering.hpp"

#include <algorithm>

#include "base/parallel.hpp"

namespace periastron {
namespace {

/// A group may be this many of its smallest supports wide.
constexpr double widest_group = 3;
/// Parts smaller than this are not worth a task of their own.
constexpr std::size_t task_size = 2048;

struct Sorter {
    std::span<const std::uint64_t> id;
    TaskTree& tasks;

    void sort_by_id(std::span<Item> items) const {
        std::ranges::sort(items, {}, [&](const Item& item) { return id[item.index]; });
    }

    /// Splits the items into two parts and returns the size of the first, or zero if they form a group.
    [[nodiscard]] std::size_t split(std::span<Item> items) const {
        const Bounds bounds = Halving::bounds_of(items);
        const double width = bounds.extent()[bounds.longest_axis()];
        const bool fits = items.size() <= lane_count;
        if (fits && width <= widest_group * std::ranges::min(items, {}, &Item::support).support) return 0;

        Halving halving(bounds, id);
        const std::size_t cut = halving.partition(items);
        if (fits) return cut;
        if (cut == 0) {  // all coincide
            sort_by_id(items);
            return (items.size() / lane_count + 1) / 2 * lane_count;
        }
        const std::size_t crossing = halving.plan_crossing(cut, items.size());
        if (crossing == 0) return cut;
        return halving.allows(halving.line_up(items, cut, crossing).turns[crossing - 1]) ? halving.moved(cut, crossing)
                                                                                         : cut;
    }

    /// `cuts[i]` becomes the depth of the split after item i.
    void sort(std::span<Item> items, std::span<std::uint32_t> cuts, std::uint32_t depth) const {
        while (const std::size_t cut = split(items)) {
            cuts[cut - 1] = depth++;
            if (cut > task_size) {
                tasks.start([=, *this] { sort(items.first(cut), cuts.first(cut), depth); });
            } else {
                sort(items.first(cut), cuts.first(cut), depth);
            }
            items = items.subspan(cut);
            cuts = cuts.subspan(cut);
        }
        sort_by_id(items);
    }
};

}  // namespace

Bounds Halving::bounds_of(std::span<const Item> items) {
    Bounds bounds;
    for (const Item& item : items) bounds.include(Vec3d{item.position[0], item.position[1], item.position[2]});
    return bounds;
}

std::size_t Halving::partition(std::span<Item> items) const {
    const int axis = axis_;
    const double plane = plane_;
    std::size_t below = 0;
    for (Item& slot : items) {  // without a branch that could be mispredicted
        const bool is_below = slot.position[axis] < plane;
        std::swap(slot, items[below]);
        below += is_below ? 1 : 0;
    }
    return below;
}

std::size_t Halving::plan_crossing(std::uint64_t below, std::uint64_t size) {
    const std::uint64_t last = (size - 1) / lane_count * lane_count;
    const auto target = std::clamp<std::uint64_t>((below + lane_count / 2) / lane_count * lane_count, lane_count, last);
    is_rising_ = target > below;
    return is_rising_ ? target - below : below - target;
}

Halving::Turn Halving::turn_of(const Item& item) const {
    const auto along = [&](int axis) { return (is_rising_ ? 1 : -1) * item.position[axis % 3]; };
    return {{along(axis_), along(axis_ + 1), along(axis_ + 2)}, id_[item.index], item.support};
}

Halving::Queue Halving::line_up(std::span<Item> items, std::size_t cut, std::size_t count) const {
    const auto comes_first = [&](const Item& a, const Item& b) {
        const double x = a.position[axis_];
        const double y = b.position[axis_];
        return x != y ? (x < y) == is_rising_ : turn_of(a) < turn_of(b);
    };
    Queue queue;
    const auto take_from = [&](const auto& first, const auto& last) {
        const auto size = std::min<std::ptrdiff_t>(count, last - first);
        std::partial_sort(first, first + size, last, comes_first);
        for (auto item = first; item != first + size; ++item) queue.turns[queue.size++] = turn_of(*item);
    };
    const std::span<Item> below = items.first(cut);
    is_rising_ ? take_from(below.end(), items.end()) : take_from(below.rbegin(), below.rend());
    return queue;
}

bool Halving::allows(const Turn& last) const {
    return last.position[0] - (is_rising_ ? plane_ : -plane_) < widest_group / 2 * last.support;
}

std::vector<Item> items_of(const Particles& particles) {
    const auto position = particles[field::position];
    const auto support = particles.if_present(field::support);
    std::vector<Item> items(particles.size());
    parallel_for(items.size(), [&](std::size_t i) {
        const float radius = support.empty() ? std::numeric_limits<float>::infinity() : static_cast<float>(support[i]);
        items[i] = {{position[i].x, position[i].y, position[i].z}, radius, static_cast<std::uint32_t>(i)};
    });
    return items;
}

Ordering order_items(std::span<Item> items, std::span<const Stretch> stretches, std::uint32_t cut_before,
                     std::span<const std::uint64_t> id) {
    constexpr std::uint32_t no_cut = std::numeric_limits<std::uint32_t>::max();
    std::vector<std::uint32_t> cuts(items.size(), no_cut);
    TaskTree::run(items.size() > task_size, [&](TaskTree& tasks) {
        Stretch before{0, cut_before};
        for (const Stretch& stretch : stretches) {
            const std::size_t size = stretch.end - before.end;
            cuts[stretch.end - 1] = stretch.cut_depth;
            Sorter{id, tasks}.sort(items.subspan(before.end, size), std::span(cuts).subspan(before.end, size),
                                   std::max(before.cut_depth, stretch.cut_depth) + 1);
            before = stretch;
        }
    });

    Ordering ordering{std::vector<std::uint32_t>(items.size()),
                      {.group_end = {}, .cut_depth = {}, .cut_before = cut_before}};
    for (std::uint32_t i = 0; i < items.size(); ++i) {
        ordering.order[i] = items[i].index;
        if (cuts[i] == no_cut) continue;
        ordering.shape.group_end.push_back(i + 1);
        ordering.shape.cut_depth.push_back(cuts[i]);
    }
    return ordering;
}

}  // namespace periastron
