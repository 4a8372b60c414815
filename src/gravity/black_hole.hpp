/// A black hole as a point mass that moves, and absorbs the gas within a radius.
#pragma once

#include <memory>
#include <optional>

#include "domain/domain.hpp"
#include "gravity/attraction.hpp"
#include "particles/module.hpp"

namespace periastron {

struct BlackHole {
    ForceLaw law = ForceLaw::newtonian;
    double gravitational_constant = 1;
    double horizon_per_mass = 0;  ///< 2 G / c², or zero in units without a speed of light
    double step_factor = 0;
    /// As the parameters describe it. Otherwise it must come with the particles.
    std::optional<Hole> given{};

    /// Nothing if the run has none.
    static std::optional<BlackHole> read(Parameters& parameters, const Box& box);

    [[nodiscard]] Attraction attraction(double mass) const {
        return {gravitational_constant * mass, horizon_per_mass * mass, law};
    }
};

/// It needs the leapfrog. The hole takes the opposite of every kick in `field::hole_pull`, so momentum is kept to
/// rounding, with individual steps too.
/// If the `energy_follows_density`, a particle that goes also takes the work P/ρ from its neighbours.
std::unique_ptr<Module> make_black_hole(const BlackHole& settings, bool energy_follows_density, Domain& domain);

namespace parameter {
extern const Parameter<double> black_hole_mass;
extern const Parameter<Vec3d> black_hole_position;
extern const Parameter<Vec3d> black_hole_velocity;
extern const Parameter<std::string>& black_hole_force;
}  // namespace parameter

}  // namespace periastron
