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

void Ghosts::copy_subtree(Neighbourhood& neighbourhood, std::uint32_t source, std::uint32_t image,
                          std::uint32_t& next_particle) {
    Tree& tree = neighbourhood.tree;
    Node node = tree.nodes[source];
    node.bounds = images_[image].of(node.bounds);
    if (!is_needed(tree, node.bounds, node.reach)) return;

    const auto index = static_cast<std::uint32_t>(tree.nodes.size());
    const std::uint32_t begin = next_particle;
    tree.nodes.push_back(node);
    if (node.is_group) {
        LaneBits members = first_lanes(node.size());
        for (int lane = 0; lane < node.size() && !covered_.contains(node.bounds); ++lane) {
            const Vec3d at = images_[image].of(neighbourhood.points[node.begin + lane].position);
            members ^= is_needed(tree, {at, at}, node.reach) ? 0 : LaneBits{1} << lane;
        }
        if (members != 0) copies_.push_back({node.begin, begin, image, index, members});
        next_particle += std::popcount(members);
    } else {
        tree.for_each_child(source,
                            [&](std::uint32_t child) { copy_subtree(neighbourhood, child, image, next_particle); });
    }
    Node& copy = tree.nodes[index];
    copy.begin = begin;
    copy.end = next_particle;
    copy.after = static_cast<std::uint32_t>(tree.nodes.size());
    if (copy.size() == 0) tree.nodes.pop_back();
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
    std::uint32_t count = tree.nodes[0].end;
    for (std::uint32_t image = 1; image < images_.size(); ++image) copy_subtree(neighbourhood, 0, image, count);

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
