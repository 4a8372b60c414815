#include "tree/tree.hpp"

#include <cmath>

#include "base/lanes.hpp"

namespace periastron {
namespace {

constexpr int cluster_size = 16 * lane_count;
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
    if (present.empty() || present.front() >= node.after) return;
    const std::size_t copy = nodes.size();
    const bool is_active = !active.empty() && active.front() < node.after;
    nodes.emplace_back(node).is_active = is_active;
    if (node.is_group) {
        present = present.subspan(1);
        if (is_active) active = active.subspan(1);
    } else {
        for (const std::uint32_t child : whole.children(index)) copy_paths(nodes, whole, child, present, active);
    }
    nodes[copy].after = static_cast<std::uint32_t>(nodes.size());
}

/// The largest subtrees of at most `size` particles. The nodes passed on the way down go into `above`.
std::vector<std::uint32_t> subtrees(const std::vector<Node>& nodes, int size, std::vector<std::uint32_t>& above) {
    std::vector<std::uint32_t> roots;
    above.clear();
    for (std::uint32_t node = 0; node < nodes.size();) {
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
    std::size_t group = 0;
    grow(nodes, shape, group, 1);
    divide();
}

void Tree::assign_part(const Tree& whole, std::span<const std::uint32_t> present,
                       std::span<const std::uint32_t> active) {
    nodes.clear();
    copy_paths(nodes, whole, 0, present, active);
    divide();
}

void Tree::divide() {
    owned_nodes = static_cast<std::uint32_t>(nodes.size());
    clusters = subtrees(nodes, cluster_size, trunk);
    branches = subtrees(nodes, std::max(cluster_size, nodes[0].size() / branches_wanted), trunk);
}

std::vector<double> guess_supports(const Tree& tree, double neighbours, int dimensions) {
    std::vector<double> support(tree.nodes[0].end);
    // A node inherits its parent's guess if it is too small to make its own.
    std::vector<double> guess(tree.owned_nodes, 1);
    for (std::uint32_t index = 0; index < tree.owned_nodes; ++index) {
        const Node& node = tree.nodes[index];
        const double width = norm(node.bounds.extent()) / std::sqrt(dimensions);
        if (width > 0 && (index == 0 || node.size() >= lane_count)) {
            guess[index] = 0.6 * width * std::pow(neighbours / node.size(), 1.0 / dimensions);
        }
        if (node.is_group) {
            std::fill(support.begin() + node.begin, support.begin() + node.end, guess[index]);
        } else {
            for (const std::uint32_t child : tree.children(index)) guess[child] = guess[index];
        }
    }
    return support;
}

}  // namespace periastron
