/// The field of a point mass, Newtonian or with some of a black hole's traits.
#pragma once

#include <cstdint>

#include "base/vec.hpp"
#include "numerics/spline_softening.hpp"

namespace periastron {

enum class ForceLaw : std::uint8_t { newtonian, paczynski_wiita, tejeda_rosswog };

/// Paczyński & Wiita (1980) have Schwarzschild's last stable and marginally bound orbits. Tejeda & Rosswog (2013) also
/// have the shapes of its orbits, and their precession. `r` and `v` are relative to the mass.
struct Attraction {
    double strength = 0;  ///< G M
    double horizon = 0;   ///< 2 G M / c²
    ForceLaw law = ForceLaw::newtonian;
    double softening = 0;  ///< only of the Newtonian law

    [[nodiscard]] double potential(double distance) const {
        return distance < softening ? -strength * spline_depth(distance, softening) : unsoftened_potential(distance);
    }
    template <class Real>
    [[nodiscard]] Real unsoftened_potential(const Real& distance) const {
        return -strength / (distance - (law == ForceLaw::paczynski_wiita ? horizon : 0));
    }
    /// By this, motion near the horizon is slowed: the radial speed is that times what the energy gives, and the
    /// angular speed that times what the angular momentum gives.
    template <class Real>
    [[nodiscard]] Real slowing(const Real& distance) const {
        return law == ForceLaw::tejeda_rosswog ? 1 - horizon / distance : Real(1);
    }

    [[nodiscard]] Vec3d pull(const Vec3d& r, const Vec3d& v) const {
        const double distance = norm(r);
        return distance < softening ? -strength * spline_pull(distance, softening) * r : unsoftened_pull(r, v);
    }
    template <class Real>
    [[nodiscard]] Vec3<Real> unsoftened_pull(const Vec3<Real>& r, const Vec3<Real>& v) const {
        const Real distance = norm(r);
        const Vec3<Real> n = r / distance;
        const Real depth = unsoftened_potential(distance) * slowing(distance);
        const Vec3<Real> at_rest = -(depth * depth / strength) * n;
        if (law != ForceLaw::tejeda_rosswog) return at_rest;
        const Vec3<Real> turning = cross(n, v);
        return at_rest +
               horizon / (distance * distance) * (dot(n, v) / slowing(distance) * v - 1.5 * dot(turning, turning) * n);
    }

    /// What a test particle conserves, per mass.
    [[nodiscard]] double energy(const Vec3d& r, const Vec3d& v) const {
        const double distance = norm(r);
        if (law != ForceLaw::tejeda_rosswog) return dot(v, v) / 2 + potential(distance);
        const double slow = slowing(distance);
        const double radial = dot(r, v) / distance;
        return (radial * radial / slow + (dot(v, v) - radial * radial)) / (2 * slow) + potential(distance);
    }
    [[nodiscard]] Vec3d angular_momentum(const Vec3d& r, const Vec3d& v) const {
        return cross(r, v) / slowing(norm(r));
    }
};

}  // namespace periastron
