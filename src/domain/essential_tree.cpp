#include "domain/essential_tree.hpp"

namespace periastron {
namespace {

/// A missing node comes with this many levels below it, since every request costs all ranks a wait.
constexpr int levels_per_request = 3;
constexpr int levels_per_patch = 2;

struct Patch {
    FarNode node;
    std::uint32_t cut_after = 0;
};

/// Adds the part of the crown that starts with the next of the `patches`, takes those off, and returns its root.
std::uint32_t grow_crown(Crown& crown, std::uint32_t owned, std::span<const Patch>& patches, std::uint32_t depth) {
    const Patch& patch = patches.front();
    const std::size_t i = crown.nodes.size();
    if (patch.cut_after < depth) {
        patches = patches.subspan(1);
        if (patch.node.owner == ranks::own()) return patch.node.index;
        crown.nodes.push_back(patch.node);
    } else {
        crown.nodes.push_back({.first = patch.node.first});
        for (int side = 0; side < 2; ++side) {
            const std::uint32_t child = grow_crown(crown, owned, patches, depth + 1);
            crown.nodes[i].children[side] = child;
        }
    }
    return owned + static_cast<std::uint32_t>(i);
}

}  // namespace

void Crown::assign(const Tree& tree, const TreeShape& shape) {
    first_own = ranks::total_before(shape.size());
    std::vector<Patch> own;
    std::size_t groups = 0;
    tree.for_each_child(0, [&](std::uint32_t index) {
        const Node& node = tree.nodes[index];
        groups += (node.after - index + 1) / 2;
        own.push_back({{first_own + node.begin, node.end - node.begin, ranks::own(), index, node.is_group},
                       shape.cut_depth[groups - 1]});
    });
    const std::vector<Patch> all = flattened(ranks::gather(own));
    std::span<const Patch> rest = all;
    nodes.clear();
    root = grow_crown(*this, tree.owned_nodes, rest, 1);
    ++version;
}

void EssentialTree::begin(const Crown& crown, const Tree& whole, Cargo cargo) {
    whole_ = &whole;
    cargo_ = std::move(cargo);
    ++round_;
    has_fetched_ = false;
    is_missing_ = false;
    if (std::exchange(version_, crown.version) != crown.version) {
        far_ = crown.nodes;
        crown_size_ = static_cast<std::uint32_t>(far_.size());
        owned_ = whole.owned_nodes;
        root_ = crown.root;
        first_own_ = crown.first_own;
        patches_.clear();
        whole.for_each_child(0, [&](std::uint32_t patch) { patches_.push_back(patch); });
    }
    if (ranks::count() == 1) return;

    ranks::Parcel own;
    for (const std::uint32_t patch : patches_) {
        cargo_.pack(patch, own);
        pack_below(patch, levels_per_patch, own);
    }
    std::vector<ranks::Parcel> parcels = gather(own);
    for (std::uint32_t node = owned_; node < owned_ + crown_size_; ++node) {
        const int owner = far(node).owner;
        if (owner == FarNode::shared) continue;
        cargo_.unpack(node, parcels[owner]);
        unpack_below(node, levels_per_patch, parcels[owner]);
    }
}

Children EssentialTree::open_far(std::uint32_t node) const {
    const std::atomic_ref opened(far_[node - owned_].opened);
    if (opened.load(std::memory_order_relaxed) != round_) opened.store(round_, std::memory_order_relaxed);
    const Children found = children(node);
    if (found[0] == 0) is_missing_ = true;
    return found;
}

void EssentialTree::fetch_as_before() {
    if (!std::exchange(has_fetched_, true) && ranks::count() > 1) fetch(round_ - 1, 1);
}

void EssentialTree::fetch_missing() {
    fetch(round_, levels_per_request);
    is_missing_ = false;
}

void EssentialTree::fetch(std::uint64_t opened, int levels) {
    std::vector<std::vector<std::uint32_t>> wanted(ranks::count()), requests(ranks::count());
    for (std::uint32_t node = owned_; node < size(); ++node) {
        if (far(node).opened != opened || children(node)[0] != 0) continue;
        wanted[far(node).owner].push_back(node);
        requests[far(node).owner].push_back(far(node).index);
    }
    requests = ranks::exchange(std::move(requests));
    std::vector<ranks::Parcel> parcels(ranks::count());
    for (int rank = 0; rank < ranks::count(); ++rank) {
        for (const std::uint32_t node : requests[rank]) pack_below(node, levels, parcels[rank]);
    }
    parcels = exchange(std::move(parcels));
    for (int rank = 0; rank < ranks::count(); ++rank) {
        for (const std::uint32_t node : wanted[rank]) unpack_below(node, levels, parcels[rank]);
    }
}

void EssentialTree::pack_below(std::uint32_t node, int levels, ranks::Parcel& parcel) const {
    if (levels == 0 || is_group(node)) return;
    for (const std::uint32_t child : whole_->children(node)) {
        const Node& own = whole_->nodes[child];
        parcel.put(child, own.end - own.begin, own.is_group);
        cargo_.pack(child, parcel);
        pack_below(child, levels - 1, parcel);
    }
}

void EssentialTree::unpack_below(std::uint32_t node, int levels, ranks::Parcel& parcel) {
    if (levels == 0 || is_group(node)) return;
    std::uint64_t first = far(node).first;
    for (int side = 0; side < 2; ++side) {
        FarNode child{.first = first, .owner = far(node).owner};
        parcel.take_into(child.index, child.size, child.is_group);
        first += child.size;
        if (far(node).children[side] == 0) {
            far_[node - owned_].children[side] = static_cast<std::uint32_t>(size());
            far_.push_back(child);
        }
        cargo_.unpack(far(node).children[side], parcel);
        unpack_below(far(node).children[side], levels - 1, parcel);
    }
    far_[node - owned_].filled = round_;
}

}  // namespace periastron
