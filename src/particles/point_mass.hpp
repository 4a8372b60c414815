/// Bodies that are no gas: a black hole, the core of a giant, a compact companion, a sink particle.
#pragma once

#include <cstdint>
#include <string>

#include "base/vec.hpp"

namespace periastron {

struct PointMass {
    double mass = 0;
    double radius = 0;  ///< within which it absorbs gas; zero if it absorbs none
    Vec3d position{}, velocity{};
    Vec3d acceleration{};  ///< without that towards other point masses
    Vec3d spin{};          ///< the angular momentum of what it has absorbed
    /// The radius of the cubic spline that its mass is spread over, beyond which its field is Newton's. That is 2 h in
    /// Phantom's terms, and 2.8 ε in Gadget's.
    double softening = 0;
    std::uint64_t star = 0;  ///< the star whose core it is, if any. A star may be all core.
    /// Whether it is the run's [black_hole], which has a force law of its own and a radius that grows with its mass.
    bool is_black_hole = false;
    std::uint64_t id = 0;         ///< counts the others from one
    Vec3d mutual_acceleration{};  ///< towards the other point masses
};

/// For messages.
inline std::string name_of(const PointMass& point) {
    return point.is_black_hole ? "the black hole" : "point mass " + std::to_string(point.id);
}

}  // namespace periastron
