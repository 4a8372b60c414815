/// Which pairs of tree nodes may interact as wholes. Every test here gives the same answer from both sides, to the bit.
#pragma once

#include <span>
#include <vector>

#include "base/lanes.hpp"
#include "gravity/multipole_accuracy.hpp"

namespace periastron {

/// Where a node is, in units of the scale. Its centre of mass is the sum of two numbers, so that floats can resolve a
/// small node far from the origin.
template <class T>
struct Place {
    Vec3<T> centre;
    T radius;
    Vec3<T> remainder;
    T closest;  ///< the largest `closest_distance` of a particle inside

    /// Never zero, unlike the radius.
    [[nodiscard]] T size() const { return radius + closest; }
};

template <class A, class B>
HWY_INLINE auto separation(const Place<A>& a, const Place<B>& b) {
    return (a.centre - b.centre) + (a.remainder - b.remainder);
}

template <class T>
struct Cell {
    Place<T> place;
    T density;  ///< mass over size³
    T field;    ///< the largest mass over size² of the node and its ancestors: the scale of gravity there
    T inverse_field;
    T children;  ///< how many it has
};

/// A list of nodes with room for a vector past its end.
struct NodeList {
    std::vector<std::uint32_t> entries;
    std::size_t size = 0;

    std::uint32_t* end_with_room(std::size_t more) {
        if (entries.size() < size + more + lane_count) entries.resize(2 * (size + more + lane_count));
        return &entries[size];
    }
    void push_back(std::uint32_t node) {
        *end_with_room(1) = node;
        ++size;
    }
    [[nodiscard]] std::span<const std::uint32_t> view() const { return {entries.data(), size}; }
};

/// The error of an interaction is about θ^Order times the attraction, and is held against the field at either cell
/// (after Dehnen 2014). So the many small cells, which attract little, get wide angles.
template <int Order, class Scalar>
HWY_INLINE Mask<Scalar> are_far(const Cell<Lanes<Scalar>>& a, const Cell<Lanes<Scalar>>& b, Scalar total_mass,
                                const MultipoleAccuracy& accuracy) {
    using Real = Lanes<Scalar>;
    constexpr double error_per_tolerance = 0.1;  // of one interaction against that of all; found by measurement

    const Vec3<Real> d = separation(a.place, b.place);
    const Real distance = norm(d);
    const Real inverse_distance = 1 / distance;
    const Real radii = a.place.radius + b.place.radius;
    // Few particles lie near the rims of both cells, so the larger cell sets the angle nearly alone.
    const Real angle =
        (max(a.place.radius, b.place.radius) + 0.125 * min(a.place.radius, b.place.radius)) * inverse_distance;
    // The errors from all small cells within a large cell's size add up, so each stands for all of that mass.
    const Real size = max(a.place.size(), b.place.size());
    const auto pull = [&](const Cell<Real>& from) {
        return min(min(from.density * size, from.field) * square(size), total_mass) * square(inverse_distance);
    };
    const Real error = power<Order>(angle) * max(pull(b) * a.inverse_field, pull(a) * b.inverse_field);
    return (error < error_per_tolerance * accuracy.tolerance) & (radii < accuracy.opening_angle * distance) &
           (radii + min(a.place.closest, b.place.closest) < distance);
}

/// How a sink takes the nodes about it.
struct Verdicts {
    NodeList far;  ///< as wholes
    /// The larger of the two is a leaf, and the other is far from each of its particles.
    NodeList far_from_each;
    NodeList left;  ///< for the sink's children, or for direct summation if it is a leaf
};

/// Sorts `sources`, and the children of those that it opens. Of two near cells the larger is opened. The `walker` has
/// `open(node)`, which gives the two children or zeros, `is_far_from_each(leaf, node)`, `precedes(node, node)` and
/// `total_mass()`. False if children were missing. All its callers must get the same answers, so it is never inlined.
template <int Order, class Scalar, class Walker>
[[gnu::flatten, gnu::noinline]] bool classify(const std::vector<Cell<Scalar>>& cells, Walker& walker,
                                              const MultipoleAccuracy& accuracy, std::uint32_t sink,
                                              std::span<const std::uint32_t> sources, Verdicts& verdicts) {
    // Between cells of nearly one size, a leaf's particles are seldom far when the leaf is not.
    constexpr double worth_trying = 1.5;
    auto& [far, far_from_each, left] = verdicts;
    using Real = Lanes<Scalar>;
    thread_local NodeList round_buffer, opened_buffer;
    NodeList& round = round_buffer;
    NodeList& opened = opened_buffer;
    const auto own = transposed<Cell<Real>, Scalar>([&](int) -> const auto& { return cells[sink]; });
    const Scalar mass = walker.total_mass();
    bool is_complete = true;
    const LaneBits always_opens = (own.children <= 0).bits();
    far.size = far_from_each.size = left.size = round.size = opened.size = 0;
    std::ranges::copy(sources, round.end_with_room(sources.size()));

    for (int count = static_cast<int>(sources.size()); count > 0;) {
        std::uint32_t* const nodes = round.entries.data();
        std::fill_n(nodes + count, lane_count, nodes[0]);
        const std::array begins{far.end_with_room(count), left.end_with_room(count), opened.end_with_room(count)};
        auto [far_end, left_end, opened_end] = begins;
        for (int first = 0; first < count; first += lane_count) {
            const auto other =
                transposed<Cell<Real>, Scalar>([&](int lane) -> const auto& { return cells[nodes[first + lane]]; });
            const LaneBits in_use = first_lanes(std::min(lane_count, count - first));
            const LaneBits near = ~are_far<Order>(own, other, mass, accuracy).bits() & in_use;
            LaneBits larger = always_opens | (other.place.radius > own.place.radius).bits();
            for (LaneBits tie = near & ~larger & (other.place.radius >= own.place.radius).bits(); tie != 0;
                 tie &= tie - 1) {
                if (walker.precedes(nodes[first + std::countr_zero(tie)], sink)) larger |= tie & -tie;
            }
            const LaneBits is_small = always_opens & (own.place.radius > worth_trying * other.place.radius).bits();
            const LaneBits is_large =
                ((other.children <= 0) & (other.place.radius > worth_trying * own.place.radius)).bits();
            LaneBits rest = near;
            for (LaneBits tried = near & (is_small | is_large); tried != 0; tried &= tried - 1) {
                const LaneBits lane = tried & -tried;
                const std::uint32_t node = nodes[first + std::countr_zero(lane)];
                if (!((is_small & lane) != 0 ? walker.is_far_from_each(sink, node)
                                             : walker.is_far_from_each(node, sink)))
                    continue;
                far_from_each.push_back(node);
                rest ^= lane;
            }
            const LaneBits opens = rest & larger & (other.children > 0).bits();
            const auto indices = Lanes<std::uint32_t>::load(nodes + first);
            far_end = append_lanes(far_end, in_use & ~near, indices);
            left_end = append_lanes(left_end, rest & ~opens, indices);
            opened_end = append_lanes(opened_end, opens, indices);
        }
        far.size += far_end - begins[0];
        left.size += left_end - begins[1];
        std::uint32_t* const children = round.end_with_room(2 * (opened_end - begins[2]));
        count = 0;
        for (const std::uint32_t node : std::span(begins[2], opened_end)) {
            std::ranges::copy(walker.open(node), children + count);
            if (children[count] == 0) {
                is_complete = false;
            } else {
                count += 2;
            }
        }
    }
    return is_complete;
}

}  // namespace periastron
