#include "tree/search.hpp"

#include <bit>

namespace periastron {
namespace {

using Real = Lanes<float>;
using Indices = Lanes<std::uint32_t>;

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
    for (const auto [first, end] : neighbourhood.tree.in_order()) {
        for (std::uint32_t index = first; index < end;) {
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
    }

    const double per_length = 1 / neighbourhood.scale.length;
    origin_ = bounds.centre();
    rounding_ = static_cast<float>(1e-6 * norm(bounds.extent()) * per_length);
    has_guests_ = false;
    grow_to(boxes_, candidates_.size() / lane_count + 1);
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
        const Node& other = nodes[candidates_[i]];
        has_guests_ |= other.is_guest;
        Boxes& boxes = boxes_[i / lane_count];
        for (int axis = 0; axis < 3; ++axis) {
            boxes.low[axis][i % lane_count] = static_cast<float>((other.bounds.low[axis] - origin_[axis]) * per_length);
            boxes.high[axis][i % lane_count] =
                static_cast<float>((other.bounds.high[axis] - origin_[axis]) * per_length);
        }
        boxes.reach[i % lane_count] = static_cast<float>(others_count * other.reach * per_length);
        boxes.node[i % lane_count] = candidates_[i];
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
        end = append_lanes(end, near & first_lanes(std::min(lane_count, count - first)),
                           Indices::load(boxes.node.data()));
    }
    near_count_ = end - near_groups_.data();
}

template <Reach reach>
void Search::select_nearby(const Neighbourhood& neighbourhood, const Node& group, float radius) {
    const std::size_t room = (near_count_ + 1) * lane_count;
    for (auto* values : {&nearby_.x, &nearby_.y, &nearby_.z, &nearby_.support_squared}) grow_to(*values, room);
    grow_to(nearby_.index, room);

    const auto scaled = [per_length = 1 / neighbourhood.scale.length](const Vec3d& length) {
        return convert<Real>(convert<float>(per_length * length));
    };
    const Vec3<Real> half = scaled(0.5 * safety * group.bounds.extent());
    const Vec3d corner = group.bounds.low;
    const Node* const nodes = neighbourhood.tree.nodes.data();
    const Vec3 from{neighbourhood.offset[0].data(), neighbourhood.offset[1].data(), neighbourhood.offset[2].data()};
    const float* const supports_from = neighbourhood.support_squared.data();
    const Vec3 to{nearby_.x.data(), nearby_.y.data(), nearby_.z.data()};
    float* const supports_to = nearby_.support_squared.data();
    std::uint32_t* const indices = nearby_.index.data();
    std::ptrdiff_t count = 0;
    for (const std::uint32_t near : std::span(near_groups_).first(near_count_)) {
        const Node& other = nodes[near];
        const std::uint32_t first = other.begin;
        const Vec3<Real> p = scaled(other.bounds.low - corner) +
                             Vec3{Real::load(from.x + first), Real::load(from.y + first), Real::load(from.z + first)};
        const auto outside = [](const Real& x, const Real& middle) { return max(abs(x - middle) - middle, 0); };
        const Vec3 gap{outside(p.x, half.x), outside(p.y, half.y), outside(p.z, half.z)};
        const Real support_squared = reach == Reach::mutual ? Real::load(supports_from + first) : 0;
        const Real range_squared = reach == Reach::mutual ? max(support_squared, square(radius)) : square(radius);
        const LaneBits keep = (dot(gap, gap) <= safety * range_squared).bits() & first_lanes(other.size());
        for (int axis = 0; axis < 3; ++axis) append_lanes(to[axis] + count, keep, p[axis]);
        if constexpr (reach == Reach::mutual) append_lanes(supports_to + count, keep, support_squared);
        count = append_lanes(indices + count, keep, counting_from(first)) - indices;
    }
    nearby_.count = static_cast<int>(count);
}

template <Reach reach>
std::size_t Search::select_neighbours(const Neighbourhood& neighbourhood, const Node& group, LaneBits members,
                                      const Lanes<float>& radius) {
    select_nearby<reach>(neighbourhood, group, greatest(radius));

    // |p - a|² - r² = |p|² - 2 a·p + (|a|² - r²), so a member costs three multiply-adds. Other lanes never pass.
    const auto& [x, y, z] = neighbourhood.offset;
    const Mask<float> is_member = Mask<float>::from_bits(members);
    const auto load = [&](const std::vector<float>& from) {
        return select(is_member, Real::load(&from[group.begin]), 0);
    };
    const Vec3 own{load(x), load(y), load(z)};
    const Real radius_squared = safety * square(radius) + 1e-6F * dot(own, own);
    constexpr float never = std::numeric_limits<float>::max() / 2;
    const Vec3 slope{(-2 * own.x).values(), (-2 * own.y).values(), (-2 * own.z).values()};
    const auto intercept = select(is_member, dot(own, own) - radius_squared, never).values();
    const float least_squared = least(select(is_member, radius_squared, never));

    grow_to(list_, nearby_.count + lane_count);
    std::uint32_t* end = list_.data();
    for (int first = 0; first < nearby_.count; first += lane_count) {
        const Vec3 p{Real::load(&nearby_.x[first]), Real::load(&nearby_.y[first]), Real::load(&nearby_.z[first])};
        const auto excess_of = [&](int lane) {
            return slope.x[lane] * p.x + intercept[lane] + slope.y[lane] * p.y + slope.z[lane] * p.z;
        };
        std::array excess{excess_of(0), excess_of(1)};  // two, so that one need not wait for the other
#pragma GCC unroll 16
        for (int lane = 2; lane < lane_count; ++lane) excess[lane % 2] = min(excess[lane % 2], excess_of(lane));
        Real allowed = 0;
        if constexpr (reach == Reach::mutual)
            allowed = max(safety * Real::load(&nearby_.support_squared[first]) - least_squared, 0);
        const LaneBits keep = (min(excess[0], excess[1]) + dot(p, p) <= allowed).bits() &
                              first_lanes(std::min(lane_count, nearby_.count - first));
        end = append_lanes(end, keep, Indices::load(&nearby_.index[first]));
    }
    return end - list_.data();
}

std::span<const std::uint32_t> Search::neighbours(const Neighbourhood& neighbourhood, const Node& group,
                                                  LaneBits members, const Lanes<float>& radius) {
    select_groups(neighbourhood, group, greatest(radius));
    const std::size_t count = reach_ == Reach::own
                                  ? select_neighbours<Reach::own>(neighbourhood, group, members, radius)
                                  : select_neighbours<Reach::mutual>(neighbourhood, group, members, radius);
    return {list_.data(), count};
}

}  // namespace periastron
