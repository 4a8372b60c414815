/// The back-reaction of gravitational waves on the orbit of two bodies, which are taken as point masses for it, and an
/// artificial loss of the same kind.
#pragma once

#include <memory>
#include <optional>

#include "base/parameters.hpp"
#include "particles/module.hpp"

namespace periastron {

struct RadiationReaction {
    double gravitational_constant = 1;
    double speed_of_light = 1;  ///< infinite without waves
    double loss_per_orbit = 0;  ///< the share of the angular momentum that is lost artificially

    /// Nothing if both are off.
    static std::optional<RadiationReaction> read(Parameters& parameters, bool has_self_gravity);

    /// Of the separation of two point masses. That of waves is the 2.5PN term in harmonic coordinates (Damour &
    /// Deruelle 1981).
    [[nodiscard]] Vec3d relative_acceleration(double mass_1, double mass_2, const Vec3d& separation,
                                              const Vec3d& velocity) const;
    /// How fast the radius of a circular orbit changes (Peters 1964).
    [[nodiscard]] double inspiral_speed(double mass_1, double mass_2, double separation) const;
};

/// It acts on the particles of stars 1 and 2, or on the hole and what is left of its star, and fades out as they merge.
std::unique_ptr<Module> make_radiation_reaction(const RadiationReaction& reaction);

namespace parameter {
extern const Parameter<bool> radiation_reaction;
extern const Parameter<double> angular_momentum_loss;
}  // namespace parameter

}  // namespace periastron
