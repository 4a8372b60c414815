/// The one loop over pairs. The lanes are the members a of a group, and each neighbour b is broadcast to all of them,
/// so there is no gather and no atomic, and each particle's sum has a fixed order.
#pragma once

#include "tree/pass.hpp"

namespace periastron {

/// A kernel, or another function of q = r/H, at one particle's support. Beyond the support q is 1.
template <class Scalar>
struct Sample {
    Lanes<Scalar> q, value, slope;
};

/// What a pass does not use, the compiler does not compute.
template <class Scalar>
struct Pair {
    using Real = Lanes<Scalar>;
    std::uint32_t b;             ///< the neighbour's index in a pass's rows
    const Point<Scalar>& other;  ///< the neighbour
    Vec3<Real> offset;           ///< r_a - r_b
    Real distance;
    Real inverse_distance;
    Vec3<Real> direction;  ///< the unit vector along the offset; zero where the particles coincide
    Vec3<Real> velocity;   ///< v_a - v_b
    Real radial_velocity;  ///< that along the direction, negative where they approach
    Sample<Scalar> at_own;
    Sample<Scalar> at_other;
};

/// Which samples a pass needs.
struct Needs {
    bool value = false;
    bool slope = false;
    bool other_support = false;
};
inline constexpr Needs needs_all{.value = true, .slope = true, .other_support = true};

/// Calls `body(pair)` for each neighbour of the group. The list includes the members themselves, and neighbours that
/// only some members reach, so a body must add nothing where q is 1. `profile.evaluate(q, count, value, slope)` runs
/// on blocks of neighbours, which is why the kernel can be a run-time choice.
template <Needs needs, class Scalar, class Profile, class Body>
HWY_INLINE void for_each_pair(const Group<Scalar>& group, const Profile& profile, Body body) {
    using Real = Lanes<Scalar>;
    constexpr int block = 32;
    constexpr int sides = needs.other_support ? 2 : 1;
    std::array<Real, block> distance, inverse_distance;
    std::array<Real, std::size_t{sides} * block> q, value, slope;

    group.count_work();
    const Point<Real>& own = group.own;
    const int total = static_cast<int>(group.list().size());
    for (int first = 0; first < total; first += block) {
        const int count = std::min(block, total - first);
        const Point<Scalar>* others = group.neighbours() + first;
        const std::uint32_t* indices = group.list().data() + first;
        for (int j = 0; j < count; ++j) {
            const Vec3<Real> d = own.position - others[j].position;
            const Real squared = d.x * d.x + tiny<Scalar> + d.y * d.y + d.z * d.z;
            inverse_distance[j] = inverse_sqrt(squared);
            distance[j] = squared * inverse_distance[j];
            q[sides * j] = min(distance[j] * own.inverse_support, 1);
            if constexpr (needs.other_support) q[sides * j + 1] = min(distance[j] * others[j].inverse_support, 1);
        }
        profile.evaluate(q.data(), sides * count, needs.value ? value.data() : nullptr,
                         needs.slope ? slope.data() : nullptr);
        const auto sample = [&](int k) {
            return Sample<Scalar>{q[k], needs.value ? value[k] : Real{0}, needs.slope ? slope[k] : Real{0}};
        };
        for (int j = 0; j < count; ++j) {
            const Vec3<Real> offset = own.position - others[j].position;
            const Vec3<Real> velocity = own.velocity - others[j].velocity;
            body(Pair<Scalar>{indices[j], others[j], offset, distance[j], inverse_distance[j],
                              inverse_distance[j] * offset, velocity, inverse_distance[j] * dot(velocity, offset),
                              sample(sides * j), sample(sides * j + sides - 1)});
        }
    }
}

}  // namespace periastron
