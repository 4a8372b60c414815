#include "tree/tree.hpp"

#include <cmath>

#include "ranks/ranks.hpp"

namespace periastron {
namespace {

constexpr int branches_wanted = 256;

/// Adds the subtree that starts at `group`, and advances `group` past it.
void grow(std::vector<Node>& nodes, const TreeShape& shape, std::size_t& group, std::uint32_t depth) {
    const std::size_t index = nodes.size();
    nodes.push_back({.bounds = {},
                     .begin = group == 0 ? 0 : shape.group_end[group - 1],
                     .origin = static_cast<std::uint32_t>(index),
                     .is_group = shape.cut_depth.at(group) < depth});
    if (nodes[index].is_group) {
        ++group;
    } else {
        grow(nodes, shape, group, depth + 1);
        grow(nodes, shape, group, depth + 1);
    }
    nodes[index].end = shape.group_end[group - 1];
    nodes[index].after = static_cast<std::uint32_t>(nodes.size());
}

/// Copies the subtree at `index` as far as it leads to the next of the listed groups, and takes those off the lists.
void copy_paths(std::vector<Node>& nodes, const Tree& whole, std::uint32_t index,
                std::span<const std::uint32_t>& present, std::span<const std::uint32_t>& active) {
    const Node& node = whole.nodes[index];
    if (index > 0 && (present.empty() || present.front() >= node.after)) return;
    const std::size_t copy = nodes.size();
    const bool is_active = !active.empty() && active.front() < node.after;
    nodes.emplace_back(node).is_active = is_active;
    if (node.is_group) {
        present = present.subspan(1);
        if (is_active) active = active.subspan(1);
    } else {
        whole.for_each_child(index, [&](std::uint32_t child) { copy_paths(nodes, whole, child, present, active); });
    }
    nodes[copy].after = static_cast<std::uint32_t>(nodes.size());
}

/// The largest subtrees of at most `size` particles. The nodes passed on the way down go into `above`.
std::vector<std::uint32_t> subtrees(const std::vector<Node>& nodes, int size, std::vector<std::uint32_t>& above) {
    std::vector<std::uint32_t> roots;
    above = {0};
    for (std::uint32_t node = 1; node < nodes.size();) {
        if (nodes[node].size() <= size) {
            roots.push_back(node);
            node = nodes[node].after;
        } else {
            above.push_back(node++);
        }
    }
    return roots;
}

}  // namespace

void Tree::assign(const TreeShape& shape) {
    nodes.clear();
    nodes.reserve(3 * shape.group_end.size());  // with room for the usual number of ghosts
    nodes.push_back({.bounds = {}, .end = shape.size()});
    // A subtree reaches from one cut to the next that is no deeper, and that must not lie beyond this rank.
    std::vector<std::uint32_t> shallowest_ahead(shape.cut_depth.size());
    std::partial_sum(shape.cut_depth.rbegin(), shape.cut_depth.rend(), shallowest_ahead.rbegin(), std::ranges::min);
    for (std::size_t group = 0; group < shape.group_end.size();) {
        const std::uint32_t before = group == 0 ? shape.cut_before : shape.cut_depth[group - 1];
        grow(nodes, shape, group, std::max(before, shallowest_ahead[group]) + 1);
    }
    nodes[0].after = static_cast<std::uint32_t>(nodes.size());
    divide();
}

void Tree::assign_part(const Tree& whole, std::span<const std::uint32_t> present,
                       std::span<const std::uint32_t> active) {
    nodes.clear();
    copy_paths(nodes, whole, 0, present, active);
    divide();
}

const Node* Tree::find(std::uint32_t origin) const {
    if (origin < owned_nodes && nodes[origin].origin == origin) return &nodes[origin];
    const std::span<const Node> owned = std::span(nodes).first(owned_nodes);
    const auto found = std::ranges::lower_bound(owned, origin, {}, &Node::origin);
    return found != owned.end() && found->origin == origin ? &*found : nullptr;
}

void Tree::divide() {
    owned_nodes = static_cast<std::uint32_t>(nodes.size());
    earlier_guest_nodes = 0;
    clusters = subtrees(nodes, cluster_size, trunk);
    branches = subtrees(nodes, std::max(cluster_size, nodes[0].size() / branches_wanted), trunk);
}

Bounds bounds_of_all(const Bounds& own) {
    return ranks::combined(own, [](const Bounds& a, const Bounds& b) { return joined(a, b); });
}

std::vector<double> guess_supports(const Tree& tree, double neighbours, int dimensions) {
    const auto guess_for = [&](const Bounds& bounds, double count, double otherwise) {
        const double width = norm(bounds.extent()) / std::sqrt(dimensions);
        return width > 0 ? 0.6 * width * std::pow(neighbours / count, 1.0 / dimensions) : otherwise;
    };
    const Bounds all = bounds_of_all(tree.nodes[0].bounds);
    const auto count = static_cast<double>(ranks::total<std::uint64_t>(tree.nodes[0].end));
    // A node that is too small to make its own guess inherits its parent's, or outside a cluster that of the whole.
    std::vector<double> guess(tree.owned_nodes, guess_for(all, count, 1));
    std::vector<double> support(tree.nodes[0].end);
    for (const std::uint32_t cluster : tree.clusters) {
        for (std::uint32_t index = cluster; index < tree.nodes[cluster].after; ++index) {
            const Node& node = tree.nodes[index];
            if (node.size() >= lane_count) guess[index] = guess_for(node.bounds, node.size(), guess[index]);
            if (node.is_group) std::ranges::fill(node.particles().of(std::span(support)), guess[index]);
            tree.for_each_child(index, [&](std::uint32_t child) { guess[child] = guess[index]; });
        }
    }
    return support;
}

}  // namespace periastron
