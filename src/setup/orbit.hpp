/// The [orbit] section: how two bodies start.
#pragma once

#include "evolve/physics.hpp"
#include "stars/star.hpp"

namespace periastron {

enum class Preparation : std::uint8_t { isolated, tidal, overflow, approximate };

struct Orbit {
    Preparation preparation = Preparation::isolated;
    bool is_synchronised = false;
    double approach_time = 0;  ///< in dynamical times
    /// Along x. It is zero for the preparations that find it themselves.
    double separation = 0;
    /// The angular one of a circle, if that is given in place of its separation.
    std::optional<double> frequency{};
    /// Of the first body relative to the second, unless the orbit is circular.
    std::optional<Vec3d> velocity{};

    /// Refuses a star's own spin if the orbit is synchronised.
    void require_no_spin(Parameters& parameters, const Star& star, int section) const;

    /// `second` may stand for a point mass, with its absorbing radius.
    static Orbit read(Parameters& parameters, const Physics& physics, const Star& first, const Star& second);
};

/// The least separation: the sum of the radii, or 1.3 tidal radii of a second body that is a hole.
double closest_on_circle(const Star& first, const Star& second, bool has_hole);
/// Whether the parameters ask for a circle.
bool is_circle_given(Parameters& parameters);
/// That of a relativistic binary's circle, to the first post-Newtonian order if it follows from a frequency. `closest`
/// is the least that its bodies allow.
double separation_on_mesh(Parameters& parameters, double mass, double closest);

/// The relative speed of two point masses on a circle. The second is the hole, if the run has one.
double circular_speed(const Physics& physics, double first_mass, double second_mass, double separation);

namespace parameter {
extern const Parameter<std::string>& orbit_preparation;
extern const Parameter<double> orbit_separation;
extern const Parameter<double> orbit_gw_frequency;
extern const Parameter<double> orbit_pericentre;
extern const Parameter<double> orbit_penetration;
extern const Parameter<double> orbit_eccentricity;
}  // namespace parameter

}  // namespace periastron
