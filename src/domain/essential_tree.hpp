/// A locally essential tree: the one tree over all ranks, as far as some walk on this rank needs it. Nothing is
/// guessed. A walk that lacks a node's children asks their owner, and goes on when they have come.
#pragma once

#include <atomic>
#include <functional>

#include "base/lists.hpp"
#include "ranks/parcel.hpp"
#include "tree/tree.hpp"

namespace periastron {

using Children = std::array<std::uint32_t, 2>;

/// A node that this rank does not own.
struct FarNode {
    static constexpr int shared = -1;

    std::uint64_t first = 0;  ///< its first particle, counted over all ranks
    std::uint32_t size = 0;   ///< unless it is shared
    int owner = shared;
    std::uint32_t index = 0;  ///< in the owner's tree
    bool is_group = false;
    Children children{};       ///< zero until they are known
    std::uint64_t opened = 0;  ///< the last round in which a walk wanted them
    std::uint64_t filled = 0;  ///< and in which their cargo came
};

/// The top of the tree: the nodes that several ranks share, and the other ranks' patches. They are numbered on from
/// the own nodes, parents first.
struct Crown {
    /// Collective. Follows a new tree of the own particles.
    void assign(const Tree& tree, const TreeShape& shape);

    std::vector<FarNode> nodes;
    std::uint32_t root = 0;
    std::uint64_t first_own = 0;  ///< particle
    std::uint64_t version = 0;
};

class EssentialTree {
public:
    /// What a walk needs to know of a node. The user keeps it, in arrays of `size()` that `unpack` may have to extend.
    struct Cargo {
        std::function<void(std::uint32_t node, ranks::Parcel& parcel)> pack, unpack;
    };

    /// Collective. Starts a round, in which the cargo of the own nodes stays as it is. Brings that of the other ranks'
    /// patches, their children and their grandchildren. That of the shared nodes is left to the user.
    void begin(const Crown& crown, const Tree& whole, Cargo cargo);

    /// Calls `visit(node)` for each shared node, children first.
    template <class Visit>
    void for_each_shared(Visit visit) const {
        for (std::uint32_t i = crown_size_; i-- > 0;) {
            if (far_[i].owner == FarNode::shared) visit(owned_ + i);
        }
    }

    [[nodiscard]] std::uint32_t root() const { return root_; }
    [[nodiscard]] std::size_t size() const { return owned_ + far_.size(); }
    [[nodiscard]] bool is_own(std::uint32_t node) const { return node < owned_; }
    [[nodiscard]] const FarNode& far(std::uint32_t node) const { return far_[node - owned_]; }
    [[nodiscard]] bool is_group(std::uint32_t node) const {
        return is_own(node) ? whole_->nodes[node].is_group : far(node).is_group;
    }
    /// Whether it is one of the largest subtrees of its owner.
    [[nodiscard]] bool is_patch(std::uint32_t node) const {
        return is_own(node) ? std::ranges::binary_search(patches_, node)
                            : node < owned_ + crown_size_ && far(node).owner != FarNode::shared;
    }
    /// Orders nodes that do not overlap, alike on all ranks.
    [[nodiscard]] std::uint64_t first_particle(std::uint32_t node) const {
        return is_own(node) ? first_own_ + whole_->nodes[node].begin : far(node).first;
    }

    /// Zeros for a group, and if their cargo is not here.
    [[nodiscard]] Children children(std::uint32_t node) const {
        if (is_own(node)) return whole_->nodes[node].is_group ? Children{} : whole_->children(node);
        return far(node).owner == FarNode::shared || far(node).filled == round_ ? far(node).children : Children{};
    }
    /// The same for a walk, on any thread, and never for a group. If they are missing, they will be asked for.
    [[nodiscard]] Children open(std::uint32_t node) const {
        return is_own(node) ? whole_->children(node) : open_far(node);
    }

    /// Collective. Calls `visit(task, later)` on threads, which adds to `later` what is still to do. That is done in
    /// turn, once the nodes that were missing have come.
    template <class Task, class Visit>
    void explore(std::vector<Task> tasks, Visit visit) {
        fetch_as_before();
        while (true) {
            while (!tasks.empty() && !is_missing_) {
                std::vector<std::vector<Task>> later(tasks.size());
                parallel_tasks(tasks.size(), [&](std::size_t i) { visit(tasks[i], later[i]); });
                tasks.clear();
                for (std::vector<Task>& more : later) std::ranges::move(more, std::back_inserter(tasks));
            }
            if (!ranks::any(!tasks.empty())) break;
            fetch_missing();
        }
        is_missing_ = false;
    }

    /// Walks depth first, into the nodes for which `enters(node, is_group)` is true. False if some were missing.
    template <class Enters>
    bool walk(Enters enters) const {
        thread_local std::vector<std::uint32_t> ahead;
        const Node* const nodes = whole_->nodes.data();
        bool is_complete = true;
        for (ahead.assign(1, root_); !ahead.empty();) {
            std::uint32_t node = ahead.back();
            ahead.pop_back();
            const bool is_far = !is_own(node);
            for (const std::uint32_t end = is_far ? node + 1 : nodes[node].after; node < end;) {
                const bool is_group = is_far ? far(node).is_group : nodes[node].is_group;
                const bool goes_in = enters(node, is_group);
                if (is_far && goes_in && !is_group) {
                    const auto [first, second] = open_far(node);
                    is_complete &= first != 0;
                    if (first != 0) ahead.insert(ahead.end(), {second, first});
                }
                node = is_far || goes_in ? node + 1 : nodes[node].after;
            }
        }
        return is_complete;
    }

    /// Collective. Each item goes to the owner of its node, which `node_of(item)` refers to, and then has its index
    /// there.
    template <class Item, class NodeOf>
    void send_to_owners(std::vector<Item>& items, NodeOf node_of) const {
        if (ranks::count() == 1) return;
        std::vector<std::vector<Item>> lists(ranks::count());
        for (Item& item : items) {
            std::uint32_t& node = std::invoke(node_of, item);
            const int owner = is_own(node) ? ranks::own() : far(node).owner;
            if (!is_own(node)) node = far(node).index;
            lists[owner].push_back(item);
        }
        items = flattened(ranks::exchange(std::move(lists)));
    }

private:
    [[nodiscard]] Children open_far(std::uint32_t node) const;
    /// One walk is much like the last, so what that opened is fetched first.
    void fetch_as_before();
    void fetch_missing();
    void fetch(std::uint64_t opened, int levels);
    void pack_below(std::uint32_t node, int levels, ranks::Parcel& parcel) const;
    void unpack_below(std::uint32_t node, int levels, ranks::Parcel& parcel);

    const Tree* whole_ = nullptr;
    Cargo cargo_;
    mutable std::vector<FarNode> far_;
    std::vector<std::uint32_t> patches_;  ///< the own ones
    std::uint32_t owned_ = 0;
    std::uint32_t root_ = 0;
    std::uint32_t crown_size_ = 0;
    std::uint64_t first_own_ = 0;
    std::uint64_t version_ = 0;
    std::uint64_t round_ = 1;
    bool has_fetched_ = false;  ///< in this round
    mutable std::atomic<bool> is_missing_ = false;
};

}  // namespace periastron
