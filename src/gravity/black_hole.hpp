/// The [black_hole] of a Newtonian run: a point mass with a force law of its own.
#pragma once

#include <optional>

#include "domain/box.hpp"
#include "gravity/attraction.hpp"

namespace periastron {

struct BlackHole {
    ForceLaw law = ForceLaw::newtonian;
    double gravitational_constant = 1;
    double horizon_per_mass = 0;  ///< 2 G / c², or zero in units without a speed of light
    double step_factor = 0;
    /// As the parameters describe it. Otherwise it must come with the particles.
    std::optional<PointMass> given{};

    /// Nothing if the run has none.
    static std::optional<BlackHole> read(Parameters& parameters, const Box& box);

    /// The forces other than Newton's are singular at the horizon.
    [[nodiscard]] double least_absorbing_radius(double mass) const {
        return law == ForceLaw::newtonian ? 0 : 1.1 * horizon_per_mass * mass;
    }
    [[nodiscard]] Attraction attraction(double mass) const {
        return {gravitational_constant * mass, horizon_per_mass * mass, law};
    }
};

/// How the point masses of a run attract.
struct Gravitation {
    double constant = 1;
    std::optional<BlackHole> black_hole{};

    [[nodiscard]] Attraction attraction(const PointMass& point) const {
        if (point.is_black_hole && black_hole) return black_hole->attraction(point.mass);
        return {.strength = constant * point.mass, .softening = point.softening};
    }
};

namespace parameter {
extern const Parameter<double> black_hole_mass;
extern const Parameter<Vec3d> black_hole_position;
extern const Parameter<Vec3d> black_hole_velocity;
extern const Parameter<std::string>& black_hole_force;
}  // namespace parameter

}  // namespace periastron
