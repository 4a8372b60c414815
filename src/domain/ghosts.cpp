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
    const std::size_t copies_before = copies_.size();
    tree.nodes.push_back(node);
    if (node.is_group)
        copies_.push_back({.source = node.begin, .target = 0, .image = image, .node = index, .members = 0});
    tree.for_each_child(source, [&](std::uint32_t child) { copy_subtree(tree, child, image); });
    tree.nodes[index].after = static_cast<std::uint32_t>(tree.nodes.size());
    if (copies_.size() == copies_before) tree.nodes.pop_back();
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

void Ghosts::create(Neighbourhood& neighbourhood, const Box& box, double margin) {
    Tree& tree = neighbourhood.tree;
    images_ = images_near(box, tree.nodes[0].bounds, margin * tree.nodes[0].reach);
    covered_ = tree.nodes[0].bounds;
    if (images_.size() > 1) include_reach(tree, 0, margin, covered_);
    for (int axis = 0; axis < 3; ++axis) {
        if (has_images(box.boundary[axis])) continue;
        covered_.low[axis] = -std::numeric_limits<double>::max();
        covered_.high[axis] = std::numeric_limits<double>::max();
    }

    copies_.clear();
    for (std::uint32_t image = 1; image < images_.size(); ++image) copy_subtree(tree, 0, image);
    for_each_copy(
        [&](const Copy& copy) { copies_[&copy - copies_.data()].members = needed_members(neighbourhood, copy); });
    // Of the ghosts' nodes, only the groups name their particles.
    std::uint32_t count = tree.nodes[0].end;
    for (Copy& copy : copies_) {
        tree.nodes[copy.node].begin = copy.target = count;
        tree.nodes[copy.node].end = count += std::popcount(copy.members);
    }

    neighbourhood.make_room(count);
    for_each_copy([&](const Copy& copy) {
        const Image& image = images_[copy.image];
        copy.for_each([&](std::uint32_t source, std::uint32_t target) {
            Point<double> point = neighbourhood.points[source];
            point.position = image.of(point.position);
            point.velocity = times(image.sign, point.velocity);
            neighbourhood.points[target] = point;
        });
        neighbourhood.index_group(tree.nodes[copy.node]);
    });
}

bool Ghosts::cover(const Bounds& bounds, double radius) const { return covered_.contains(bounds.widened(radius)); }

}  // namespace periastron
