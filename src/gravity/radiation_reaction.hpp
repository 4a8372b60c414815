/// The back-reaction of gravitational waves on the orbit of two stars, which are taken as point masses for it.
#pragma once

#include <memory>
#include <optional>

#include "base/parameters.hpp"
#include "particles/module.hpp"

namespace periastron {

struct RadiationReaction {
    double gravitational_constant = 1;
    double speed_of_light = 1;

    /// Nothing if it is off.
    static std::optional<RadiationReaction> read(Parameters& parameters, bool has_self_gravity);

    /// The 2.5PN acceleration of the separation of two point masses, in harmonic coordinates (Damour & Deruelle 1981).
    [[nodiscard]] Vec3d relative_acceleration(double mass_1, double mass_2, const Vec3d& separation,
                                              const Vec3d& velocity) const;
    /// How fast the radius of a circular orbit changes (Peters 1964).
    [[nodiscard]] double inspiral_speed(double mass_1, double mass_2, double separation) const;
};

/// It acts on the particles of stars 1 and 2, and fades out as they merge.
std::unique_ptr<Module> make_radiation_reaction(const RadiationReaction& reaction);

namespace parameter {
extern const Parameter<bool> radiation_reaction;
}

}  // namespace periastron
