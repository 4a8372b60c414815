/// A binary tree over sorted particles. It knows no physics.
#pragma once

#include <cstdint>
#include <vector>

#include "base/subset.hpp"
#include "tree/bounds.hpp"
#include "tree/ordering.hpp"

namespace periastron {

/// Nodes are stored depth first: a node's first child follows it, and its second child follows the first's subtree.
struct Node {
    Bounds bounds;
    double reach = 0;         ///< the largest support inside
    std::uint32_t begin = 0;  ///< its particles
    std::uint32_t end = 0;
    std::uint32_t after = 0;   ///< the first node beyond its subtree
    std::uint32_t origin = 0;  ///< its index in the whole tree; for a ghost, that of its original
    bool is_group = false;     ///< whether it is a leaf
    bool is_active = true;     ///< whether passes compute any of its particles

    [[nodiscard]] Block particles() const { return {begin, end}; }
    [[nodiscard]] int size() const { return static_cast<int>(end - begin); }
};

struct Tree {
    /// Makes the nodes of a shape, without bounds.
    void assign(const TreeShape& shape);

    /// Makes the part of a whole tree that leads to the `present` groups, of which some are `active`. Both lists rise.
    /// A node of a part may have only one child, and still names all the particles that it has in the whole.
    void assign_part(const Tree& whole, std::span<const std::uint32_t> present, std::span<const std::uint32_t> active);

    /// Only in a whole tree.
    [[nodiscard]] std::array<std::uint32_t, 2> children(std::uint32_t node) const {
        return {node + 1, nodes[node + 1].after};
    }
    template <class Visit>
    void for_each_child(std::uint32_t node, Visit visit) const {
        for (std::uint32_t child = node + 1; child < nodes[node].after; child = nodes[child].after) visit(child);
    }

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

private:
    void divide();
};

/// A first guess at the radius that holds `neighbours` particles, from the sizes of the nodes.
std::vector<double> guess_supports(const Tree& tree, double neighbours, int dimensions);

}  // namespace periastron
