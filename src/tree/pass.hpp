/// A pass: the loop over the active groups, on threads, while the rows of guests arrive.
#pragma once

#include "tree/group.hpp"

namespace periastron {

/// One flag for each owned particle, set for those that a pass computes. Empty means all.
using ActiveSet = std::span<const std::uint8_t>;

/// Which of a group's particles are active.
inline LaneBits active_members(const Node& group, ActiveSet active) {
    if (active.empty()) return first_lanes(group.size());
    LaneBits members = 0;
    for (int lane = 0; lane < group.size(); ++lane) members |= LaneBits{active[group.begin + lane]} << lane;
    return members;
}

/// Passes may share their lists, so those between two loadings of the neighbourhood must have the same active set.
struct Pass {
    Reach reach = Reach::own;
    ActiveSet active{};
    double stretch = 1;  ///< the search radius in supports
};

/// Calls `body(group)` for the active groups of cluster `i`, from node `next` on. It stops at one that must wait for
/// the guests, and leaves `next` there.
template <class Scalar, class Body>
void work_through_cluster(const Neighbourhood& neighbourhood, const Pass& pass, std::size_t i, bool guests_are_in,
                          std::uint32_t& next, Body body) {
    const FlushSubnormals flush;
    thread_local Search search;
    const Tree& tree = neighbourhood.tree;
    const Node& cluster = tree.nodes[tree.clusters[i]];
    auto& [kept, kept_guests] = neighbourhood.kept_lists[i];
    const bool replays = !kept.empty();
    const bool records = !replays && neighbourhood.keeps_lists && pass.reach == Reach::mutual;
    const std::uint32_t* next_kept = kept.data();
    bool has_candidates = replays;
    for (; next < cluster.after; ++next) {
        const Node& node = tree.nodes[next];
        const LaneBits members = node.is_group && node.is_active ? active_members(node, pass.active) : 0;
        if (members == 0) continue;
        if (!std::exchange(has_candidates, true)) {
            search.collect_candidates(neighbourhood, cluster, pass.stretch * cluster.reach, pass.reach);
            kept_guests = search.has_guests();
        }
        if (kept_guests && !guests_are_in) return;
        Group<Scalar> group(neighbourhood, node, members, guests_are_in);
        if (replays) {
            group.set_neighbours({next_kept + 1, *next_kept});
            next_kept += 1 + *next_kept;
        } else {
            group.find_neighbours(search, pass.stretch / group.own.inverse_support);
        }
        if (records) {
            kept.push_back(static_cast<std::uint32_t>(group.list().size()));
            kept.insert(kept.end(), group.list().begin(), group.list().end());
        }
        body(group);
        if (group.is_waiting()) return;
    }
}

/// Collective. Calls `body(group, totals)` on threads for each group that has an active member, first for those that
/// need no guests. Each cluster of groups has its own `Totals`; they are merged with += in a fixed order, so the result
/// does not depend on the threads. It is this rank's alone. Without `Totals` the call is `body(group)`.
template <class Scalar, class Totals = int, class Body>
Totals for_each_group(const Neighbourhood& neighbourhood, const Pass& pass, Body body) {
    std::vector<std::uint32_t> next = neighbourhood.tree.clusters;
    std::vector<Totals> partial(next.size());
    Shipments::Transit transit(neighbourhood.shipments);
    for (bool guests_are_in = !transit.is_under_way();; guests_are_in = true) {
        parallel_tasks(next.size(), [&](std::size_t i) {
            Totals totals = std::move(partial[i]);
            work_through_cluster<Scalar>(neighbourhood, pass, i, guests_are_in, next[i], [&](Group<Scalar>& group) {
                if constexpr (std::is_same_v<Totals, int>) {
                    body(group);
                } else {
                    body(group, totals);
                }
            });
            partial[i] = std::move(totals);
            if (!guests_are_in) transit.make_progress();
        });
        if (guests_are_in) break;
        transit.finish();
    }
    Totals totals{};
    for (const Totals& part : partial) totals += part;
    return totals;
}

}  // namespace periastron
