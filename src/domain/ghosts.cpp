#include "domain/ghosts.hpp"

#include <cmath>

#include "base/error.hpp"

namespace periastron {
namespace {

constexpr double most_images = 1e5;

bool has_images(Boundary boundary) { return boundary == Boundary::periodic || boundary == Boundary::reflecting; }

/// The smallest box that holds every group widened by `margin` times its reach.
void include_reach(const Tree& tree, std::uint32_t index, double margin, Bounds& region) {
    const Node& node = tree.nodes[index];
    Bounds wider = region;
    wider.include(node.bounds.widened(margin * node.reach));
    if (wider.low == region.low && wider.high == region.high) return;
    if (node.is_group) {
        region = wider;
    } else {
        include_reach(tree, index + 1, margin, region);
        include_reach(tree, tree.second_child(index), margin, region);
    }
}

}  // namespace

Bounds Ghosts::Image::of(const Bounds& bounds) const {
    Bounds image;
    image.include(times(sign, bounds.low) + shift);
    image.include(times(sign, bounds.high) + shift);
    return image;
}

void Ghosts::list_images(const Box& box, const Bounds& owned, double reach) {
    images_ = {{{1, 1, 1}, {}}};
    for (int axis = 0; axis < box.dimensions; ++axis) {
        if (!has_images(box.boundary[axis])) continue;
        // A support may be several boxes wide, as in a thin slab.
        const double length = box.extent()[axis];
        const double layers = std::ceil((reach + std::max(owned.extent()[axis], length)) / length);
        if ((2 * layers + 1) * static_cast<double>(images_.size()) > most_images) {
            throw SimulationError(
                "a support of {:g} spans too many copies of a box that is {:g} wide along {}; use more "
                "particles, a wider box or fewer dimensions",
                reach, length, "xyz"[axis]);
        }
        const std::size_t known = images_.size();
        for (int k = -static_cast<int>(layers); k <= static_cast<int>(layers); ++k) {
            const bool is_mirrored = box.boundary[axis] == Boundary::reflecting && k % 2 != 0;
            for (std::size_t i = 0; i < known && k != 0; ++i) {
                Image image = images_[i];
                image.sign[axis] = is_mirrored ? -1 : 1;
                image.shift[axis] = is_mirrored ? 2 * box.low[axis] + (k + 1) * length : k * length;
                images_.push_back(image);
            }
        }
    }
}

void Ghosts::copy_subtree(Tree& tree, std::uint32_t source, std::uint32_t image, std::uint32_t& next_particle) {
    Node node = tree.nodes[source];
    node.bounds = images_[image].of(node.bounds);
    if (node.bounds.gap_squared(covered_) > 0 && node.bounds.gap_squared(tree.nodes[0].bounds) > square(node.reach))
        return;

    const auto index = static_cast<std::uint32_t>(tree.nodes.size());
    const std::uint32_t begin = next_particle;
    tree.nodes.push_back(node);
    if (node.is_group) {
        copies_.push_back({node.begin, begin, node.end - node.begin, image, index});
        next_particle += node.size();
    } else {
        copy_subtree(tree, source + 1, image, next_particle);
        copy_subtree(tree, tree.second_child(source), image, next_particle);
    }
    Node& copy = tree.nodes[index];
    copy.begin = begin;
    copy.end = next_particle;
    copy.after = static_cast<std::uint32_t>(tree.nodes.size());
    if (copy.size() == 0) tree.nodes.pop_back();
}

void Ghosts::create(Neighbourhood& neighbourhood, const Box& box, double margin) {
    Tree& tree = neighbourhood.tree;
    list_images(box, tree.nodes[0].bounds, margin * tree.nodes[0].reach);
    covered_ = tree.nodes[0].bounds;
    if (images_.size() > 1) include_reach(tree, 0, margin, covered_);
    for (int axis = 0; axis < 3; ++axis) {
        if (has_images(box.boundary[axis])) continue;
        covered_.low[axis] = -std::numeric_limits<double>::max();
        covered_.high[axis] = std::numeric_limits<double>::max();
    }

    copies_.clear();
    std::uint32_t count = tree.nodes[0].end;
    for (std::uint32_t image = 1; image < images_.size(); ++image) copy_subtree(tree, 0, image, count);

    neighbourhood.resize(count);
    parallel_for(copies_.size(), [&](std::size_t i) {
        const Copy& copy = copies_[i];
        const Image& image = images_[copy.image];
        for (std::uint32_t k = 0; k < copy.count; ++k) {
            Point<double> point = neighbourhood.points[copy.source + k];
            point.position = times(image.sign, point.position) + image.shift;
            point.velocity = times(image.sign, point.velocity);
            neighbourhood.points[copy.target + k] = point;
        }
        neighbourhood.index_group(tree.nodes[copy.node]);
    });
}

bool Ghosts::cover(const Bounds& bounds, double radius) const {
    Bounds both = covered_;
    both.include(bounds.widened(radius));
    return both.low == covered_.low && both.high == covered_.high;
}

}  // namespace periastron
