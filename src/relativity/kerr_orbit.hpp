/// Geodesics about a fixed hole, named by their turning points.
#pragma once

#include "relativity/spacetime.hpp"

namespace periastron {

/// Its radii are Boyer and Lindquist's, and the hole's mass is the unit of its constants.
struct KerrOrbit {
    double energy = 0;
    double angular_momentum = 0;  ///< L_z
    double carter_constant = 0;   ///< Q

    /// The outer turning point is at pericentre × (1 + e)/(1 - e), and tan(inclination) = √Q / L_z. Nothing if such an
    /// orbit would plunge.
    static std::optional<KerrOrbit> of(const Spacetime& spacetime, double pericentre, double eccentricity,
                                       double inclination);

    struct Passage {
        Vec3d position, velocity;
    };
    /// Where it rises through the equator on the x axis, on its way in. It must reach this radius.
    [[nodiscard]] Passage at(const Spacetime& spacetime, double radius) const;
};

}  // namespace periastron
