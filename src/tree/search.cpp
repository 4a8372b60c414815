#include "tree/search.hpp"

#include <bit>

namespace periastron {
namespace {

using Real = Lanes<float>;

/// Squared radii are widened by this much, which covers the rounding of the search's floats.
constexpr float safety = 1.0001F;

template <class T>
void grow_to(std::vector<T>& values, std::size_t count) {
    if (values.size() < count) values.resize(2 * count);
}

}  // namespace

void Search::collect_candidates(const Neighbourhood& neighbourhood, const Node& node, double radius, Reach reach) {
    const std::vector<Node>& nodes = neighbourhood.tree.nodes;
    const Bounds bounds = node.bounds;
    const double others_count = reach == Reach::mutual ? 1 : 0;
    reach_ = reach;
    candidates_.clear();
    for (std::uint32_t index = 0; index < nodes.size();) {
        const Node& other = nodes[index];
        if (bounds.gap_squared(other.bounds) > safety * square(std::max(radius, others_count * other.reach))) {
            index = other.after;
        } else if (other.is_group || other.after - index <= 7) {
            // A few groups more cost less than the branches that would rule them out here.
            for (const std::uint32_t after = other.after; index < after; ++index) {
                if (nodes[index].is_group) candidates_.push_back(index);
            }
        } else {
            ++index;
        }
    }

    const double per_length = 1 / neighbourhood.scale.length;
    origin_ = bounds.centre();
    rounding_ = static_cast<float>(1e-6 * norm(bounds.extent()) * per_length);
    grow_to(boxes_, candidates_.size() / lane_count + 1);
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
        const Node& other = nodes[candidates_[i]];
        Boxes& boxes = boxes_[i / lane_count];
        for (int axis = 0; axis < 3; ++axis) {
            boxes.low[axis][i % lane_count] = static_cast<float>((other.bounds.low[axis] - origin_[axis]) * per_length);
            boxes.high[axis][i % lane_count] =
                static_cast<float>((other.bounds.high[axis] - origin_[axis]) * per_length);
        }
        boxes.reach[i % lane_count] = static_cast<float>(others_count * other.reach * per_length);
    }
}

void Search::select_groups(const Neighbourhood& neighbourhood, const Node& group, float radius) {
    const Vec3<float> low = convert<float>((group.bounds.low - origin_) / neighbourhood.scale.length);
    const Vec3<float> high = convert<float>((group.bounds.high - origin_) / neighbourhood.scale.length);
    const int count = static_cast<int>(candidates_.size());
    grow_to(near_groups_, count + lane_count);
    std::uint32_t* end = near_groups_.data();
    for (int first = 0; first < count; first += lane_count) {
        const Boxes& boxes = boxes_[first / lane_count];
        Real gap_squared = 0;
        for (int axis = 0; axis < 3; ++axis) {
            const Real above = Real::load(boxes.low[axis].data()) - high[axis];
            const Real below = low[axis] - Real::load(boxes.high[axis].data());
            gap_squared += square(max(max(above, below), 0));
        }
        const Real range = max(Real::load(boxes.reach.data()), radius) + rounding_;
        const LaneBits near = (gap_squared <= safety * square(range)).bits();
        end = append_lanes(end, near & first_lanes(std::min(lane_count, count - first)), first);
    }
    near_count_ = end - near_groups_.data();
}

template <Reach reach>
std::size_t Search::select_particles(const Neighbourhood& neighbourhood, const Node& group, LaneBits members,
                                     const std::array<float, lane_count>& radius) {
    const auto& [x, y, z] = neighbourhood.offset;
    // |p - a|² - r² = |p|² - 2 a·p + (|a|² - r²), so a member costs three multiply-adds. Lanes without a member repeat
    // the first one, which gives the loop over members a fixed length.
    std::array<Vec3<float>, lane_count> slope;
    std::array<float, lane_count> intercept;
    float least_squared = std::numeric_limits<float>::max();
    for (int lane = 0; lane < lane_count; ++lane) {
        const int member = (members >> lane & 1) != 0 ? lane : std::countr_zero(members);
        const Vec3 own{x[group.begin + member], y[group.begin + member], z[group.begin + member]};
        const float radius_squared = safety * square(radius[member]) + 1e-6F * dot(own, own);
        slope[lane] = -2.0F * own;
        intercept[lane] = dot(own, own) - radius_squared;
        least_squared = std::min(least_squared, radius_squared);
    }

    const Vec3d centre = group.bounds.centre();
    const double per_length = 1 / neighbourhood.scale.length;
    grow_to(list_, (near_count_ + 1) * lane_count);
    std::uint32_t* end = list_.data();
    for (const std::uint32_t near : std::span(near_groups_).first(near_count_)) {
        const Node& other = neighbourhood.tree.nodes[candidates_[near]];
        const Vec3<Real> p =
            convert<float>(per_length * (other.bounds.centre() - centre)) +
            Vec3{Real::load(&x[other.begin]), Real::load(&y[other.begin]), Real::load(&z[other.begin])};
        const auto excess_of = [&](int lane) {
            return slope[lane].x * p.x + intercept[lane] + slope[lane].y * p.y + slope[lane].z * p.z;
        };
        Real excess = excess_of(0);
#pragma GCC unroll 16
        for (int lane = 1; lane < lane_count; ++lane) excess = min(excess, excess_of(lane));
        Real allowed = 0;
        if constexpr (reach == Reach::mutual) {
            allowed = max(safety * Real::load(&neighbourhood.support_squared[other.begin]) - least_squared, 0);
        }
        end = append_lanes(end, (excess + dot(p, p) <= allowed).bits() & first_lanes(other.size()), other.begin);
    }
    return end - list_.data();
}

std::span<const std::uint32_t> Search::neighbours(const Neighbourhood& neighbourhood, const Node& group,
                                                  LaneBits members, const std::array<float, lane_count>& radius) {
    select_groups(neighbourhood, group, std::ranges::max(radius));
    const std::size_t count = reach_ == Reach::own
                                  ? select_particles<Reach::own>(neighbourhood, group, members, radius)
                                  : select_particles<Reach::mutual>(neighbourhood, group, members, radius);
    return {list_.data(), count};
}

}  // namespace periastron
