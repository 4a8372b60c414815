#include "domain/ghosts.hpp"

namespace periastron {
namespace {

/// The smallest box that holds every group widened by `margin` times its reach.
void include_reach(const Tree& tree, std::uint32_t index, double margin, Bounds& region) {
    const Node& node = tree.nodes[index];
    const Bounds reached = node.bounds.widened(margin * node.reach);
    if (region.contains(reached)) return;
    if (node.is_group) {
        region.include(reached);
    } else {
        tree.for_each_child(index, [&](std::uint32_t child) { include_reach(tree, child, margin, region); });
    }
}

}  // namespace

bool Ghosts::is_needed(const Tree& tree, const Bounds& bounds, double reach) const {
    return bounds.gap_squared(covered_) == 0 || bounds.gap_squared(tree.nodes[0].bounds) <= square(reach);
}

void Ghosts::copy_subtree(Tree& tree, std::uint32_t source, std::uint32_t image) {
    Node node = tree.nodes[source];
    node.bounds = images_[image].of(node.bounds);
    if (!is_needed(tree, node.bounds, node.reach)) return;

    const auto index = static_cast<std::uint32_t>(tree.nodes.size());
    tree.nodes.push_back(node);
    if (node.is_group)
        (node.is_guest ? guest_copies_ : own_copies_)
            .push_back({node.begin, 0, image, index, first_lanes(node.size())});
    tree.for_each_child(source, [&](std::uint32_t child) { copy_subtree(tree, child, image); });
    tree.nodes[index].after = static_cast<std::uint32_t>(tree.nodes.size());
    if (!node.is_group && tree.nodes.size() == index + 1) tree.nodes.pop_back();
}

LaneBits Ghosts::needed_members(const Neighbourhood& neighbourhood, const Copy& copy) const {
    const Node& node = neighbourhood.tree.nodes[copy.node];
    if (covered_.contains(node.bounds)) return first_lanes(node.size());
    LaneBits members = 0;
    for (int lane = 0; lane < node.size(); ++lane) {
        const Point<double>& point = neighbourhood.points[copy.source + lane];
        const Vec3d at = images_[copy.image].of(point.position);
        members |= static_cast<LaneBits>(is_needed(neighbourhood.tree, {at, at}, 1 / point.inverse_support)) << lane;
    }
    return members;
}

void Ghosts::choose_images(const Tree& tree, const Box& box, const Guests::Region& all, double margin,
                           std::span<const Outreach> outreaches) {
    double reach = margin * all.reach;
    for (const Outreach& outreach : outreaches) reach = std::max(reach, outreach.radius);
    images_ = images_near(box, all.bounds, reach);
    covered_ = tree.nodes[0].bounds;
    if (has_images(box)) include_reach(tree, 0, margin, covered_);
    for (const auto [group, radius] : outreaches) covered_.include(tree.nodes[group].bounds.widened(radius));
    for (int axis = 0; axis < 3; ++axis) {
        if (has_images(box.boundary[axis])) continue;
        covered_.low[axis] = -std::numeric_limits<double>::max();
        covered_.high[axis] = std::numeric_limits<double>::max();
    }
    farthest_ = has_images(box) ? reach : Bounds::far;
}

void Ghosts::create(Neighbourhood& neighbourhood, const Crown& crown, const Tree& whole, const Box& box, double margin,
                    std::span<const Outreach> outreaches) {
    Tree& tree = neighbourhood.tree;
    shipments_ = &neighbourhood.shipments;
    choose_images(tree, box, guests_.survey(neighbourhood, crown, whole), margin, outreaches);
    guests_.invite(tree, images_, margin, outreaches);

    own_copies_.clear();
    guest_copies_.clear();
    const auto originals = tree.in_order();
    for (std::uint32_t image = 1; image < images_.size(); ++image) {
        for (const auto [first, end] : originals) {
            for (std::uint32_t top = first; top < end; top = tree.nodes[top].after) copy_subtree(tree, top, image);
        }
    }
    parallel_for(
        own_copies_.size(),
        [&](std::size_t i) { own_copies_[i].members = needed_members(neighbourhood, own_copies_[i]); }, 64);
    // Of the ghosts' nodes, only the groups name their particles.
    std::uint32_t count = first_image();
    for (std::vector<Copy>* copies : {&own_copies_, &guest_copies_}) {
        for (Copy& copy : *copies) {
            tree.nodes[copy.node].begin = copy.target = count;
            tree.nodes[copy.node].end = count += std::popcount(copy.members);
        }
    }
    for (std::uint32_t node = tree.owned_nodes; node < originals.back().end; ++node) {
        if (tree.nodes[node].is_group)
            guest_copies_.push_back({.source = 0, .target = 0, .image = 0, .node = node, .members = 0});
    }

    neighbourhood.make_room(count);
    ship(neighbourhood.points, [this, &neighbourhood](const Copy& copy) {
        const Image& image = images_[copy.image];
        copy.for_each([&](std::uint32_t source, std::uint32_t target) {
            Point<double> point = neighbourhood.points[source];
            point.position = image.of(point.position);
            point.velocity = times(image.sign, point.velocity);
            neighbourhood.points[target] = point;
        });
        neighbourhood.index_group(neighbourhood.tree.nodes[copy.node]);
    });
}

bool Ghosts::cover(const Bounds& bounds, double radius) const {
    return radius <= farthest_ && covered_.contains(bounds.widened(radius)) && guests_.cover(bounds, radius, images_);
}

}  // namespace periastron
