/// A binary tree over the sorted particles of all ranks, as far as it lies over this rank's. It knows no physics.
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
    bool is_guest = false;     ///< whether it is a group of another rank, or an image of one

    [[nodiscard]] Block particles() const { return {begin, end}; }
    [[nodiscard]] int size() const { return static_cast<int>(end - begin); }
};

/// The most particles in a cluster. No cluster is divided between ranks.
inline constexpr int cluster_size = 16 * lane_count;

/// Node 0 only holds the others. Its children are the patches: the largest subtrees that this rank owns wholly. A
/// single rank has one, and a rank without particles has none.
struct Tree {
    /// Makes the nodes of a shape, without bounds.
    void assign(const TreeShape& shape);

    /// Makes the part of a whole tree that leads to the `present` groups, of which some are `active`. Both lists rise.
    /// A node of a part may have only one child, and still names all the particles that it has in the whole.
    void assign_part(const Tree& whole, std::span<const std::uint32_t> present, std::span<const std::uint32_t> active);

    /// The node that is `origin` in the whole tree, if this part has it.
    [[nodiscard]] const Node* find(std::uint32_t origin) const;

    /// Only in a whole tree, and not for node 0.
    [[nodiscard]] std::array<std::uint32_t, 2> children(std::uint32_t node) const {
        return {node + 1, nodes[node + 1].after};
    }
    template <class Visit>
    void for_each_child(std::uint32_t node, Visit visit) const {
        for (std::uint32_t child = node + 1; child < nodes[node].after; child = nodes[child].after) visit(child);
    }

    /// All nodes but the first, in the order that they would have on a single rank.
    [[nodiscard]] std::array<Block, 3> in_order() const {
        const std::uint32_t later = owned_nodes + earlier_guest_nodes;
        return {{{owned_nodes, later}, {1, owned_nodes}, {later, static_cast<std::uint32_t>(nodes.size())}}};
    }
    void drop_ghosts() {
        nodes.resize(owned_nodes);
        earlier_guest_nodes = 0;
    }

    /// Calls `visit(node)` on threads for each owned node, children before their parent.
    template <class Visit>
    void bottom_up(Visit visit) const {
        parallel_tasks(branches.size(), [&](std::size_t i) {
            for (std::uint32_t node = nodes[branches[i]].after; node-- > branches[i];) visit(node);
        });
        for (std::size_t i = trunk.size(); i-- > 0;) visit(trunk[i]);
    }

    std::vector<Node> nodes;  ///< the owned nodes, then those of ghosts
    std::uint32_t owned_nodes = 0;
    std::uint32_t earlier_guest_nodes = 0;  ///< how many of the ghosts' nodes come before the owned ones on the curve
    std::vector<std::uint32_t> clusters;    ///< small subtrees whose groups share one walk of the tree
    std::vector<std::uint32_t> branches;    ///< larger subtrees, each a task for one thread
    std::vector<std::uint32_t> trunk;       ///< the nodes above the branches

private:
    void divide();
};

/// Collective. The box about the particles of all ranks.
Bounds bounds_of_all(const Bounds& own);

/// Collective. A first guess at the radius that holds `neighbours` particles, from the sizes of the nodes.
std::vector<double> guess_supports(const Tree& tree, double neighbours, int dimensions);

}  // namespace periastron
