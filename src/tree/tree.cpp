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
            guess[index + 1] = guess[tree.second_child(index)] = guess[index];
        }
    }
    return support;
}

}  // namespace periastron
