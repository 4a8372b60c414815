/// A binary tree over sorted particles. It knows no physics.
#pragma once

#include <cstdint>
#include <vector>

#include "base/parallel.hpp"
#include "tree/bounds.hpp"
#include "tree/ordering.hpp"

namespace periastron {

/// Nodes are stored depth first: a node's first child follows it, and its second child follows the first's subtree.
struct Node {
    Bounds bounds;
    double reach = 0;         ///< the largest support inside
    std::uint32_t begin = 0;  ///< its particles
    std::uint32_t end = 0;
    std::uint32_t after = 0;  ///< the first node beyond its subtree
    bool is_group = false;    ///< whether it is a leaf

    [[nodiscard]] int size() const { return static_cast<int>(end - begin); }
};

struct Tree {
    /// Makes the nodes of a shape, without bounds.
    void assign(const TreeShape& shape);

    [[nodiscard]] std::uint32_t second_child(std::uint32_t node) const { return nodes[node + 1].after; }

    /// Calls `visit(node)` on threads for each owned node, children before their parent.
    template <class Visit>
    void bottom_up(Visit visit) const {
        parallel_tasks(branches.size(), [&](std::size_t i) {
            for (std::uint32_t node = nodes[branches[i]].after; node-- > branches[i];) visit(node);
        });
        for (std::size_t i = trunk.size(); i-- > 0;) visit(trunk[i]);
    }

    std::vector<Node> nodes;  ///< the owned nodes with the root first, then those of ghosts
    std::uint32_t owned_nodes = 0;
    std::vector<std::uint32_t> clusters;  ///< small subtrees whose groups share one walk of the tree
    std::vector<std::uint32_t> branches;  ///< larger subtrees, each a task for one thread
    std::vector<std::uint32_t> trunk;     ///< the nodes above the branches
};

/// A first guess at the radius that holds `neighbours` particles, from the sizes of the nodes.
std::vector<double> guess_supports(const Tree& tree, double neighbours, int dimensions);

}  // namespace periastron
