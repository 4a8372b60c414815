/// Which pairs of tree nodes may interact as wholes. Every test here gives the same answer from both sides, to the bit.
#pragma once

#include <span>
#include <vector>

#include "base/lanes.hpp"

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
    [[nodiscard]] std::span<const std::uint32_t> view() const { return {entries.data(), size}; }
};

struct MultipoleAccuracy {
    double opening_angle = 0;  ///< the most that the sum of two cells' radii may be of their distance
    double tolerance = 0;      ///< roughly the rms relative force error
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

/// Sorts `sources`, and the children of those that it opens, into the `far` ones and those `left` for the sink's
/// children, or for direct summation if it is a leaf. Of two near cells the larger is opened.
template <int Order, class Scalar, class SecondChild>
[[gnu::flatten]] void classify(const std::vector<Cell<Scalar>>& cells, SecondChild second_child,
                               const MultipoleAccuracy& accuracy, std::uint32_t sink,
                               std::span<const std::uint32_t> sources, NodeList& far, NodeList& left) {
    using Real = Lanes<Scalar>;
    thread_local NodeList round_buffer, opened_buffer;
    NodeList& round = round_buffer;
    NodeList& opened = opened_buffer;
    const auto own = transposed<Cell<Real>, Scalar>([&](int) -> const auto& { return cells[sink]; });
    const Scalar total_mass = cells[0].field * square(cells[0].place.size());
    const LaneBits always_opens = (own.children <= 0).bits();
    far.size = left.size = round.size = opened.size = 0;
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
            const LaneBits near = ~are_far<Order>(own, other, total_mass, accuracy).bits() & in_use;
            LaneBits larger = always_opens | (other.place.radius > own.place.radius).bits();
            for (LaneBits tie = near & ~larger & (other.place.radius >= own.place.radius).bits(); tie != 0;
                 tie &= tie - 1) {
                if (nodes[first + std::countr_zero(tie)] < sink) larger |= tie & -tie;
            }
            const LaneBits opens = near & larger & (other.children > 0).bits();
            far_end = append_lanes(far_end, in_use & ~near, first);
            left_end = append_lanes(left_end, near & ~opens, first);
            opened_end = append_lanes(opened_end, opens, first);
        }
        // So far the lists hold places in this round.
        for (const auto list :
             {std::span(begins[0], far_end), std::span(begins[1], left_end), std::span(begins[2], opened_end)}) {
            for (std::uint32_t& entry : list) entry = nodes[entry];
        }
        far.size += far_end - begins[0];
        left.size += left_end - begins[1];
        count = 2 * static_cast<int>(opened_end - begins[2]);
        std::uint32_t* next = round.end_with_room(count);
        for (const std::uint32_t node : std::span(begins[2], opened_end)) {
            *next++ = node + 1;
            *next++ = second_child(node);
        }
    }
}

}  // namespace periastron
