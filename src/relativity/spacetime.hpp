/// The spacetime of a relativistic run.
#pragma once

#include <optional>

#include "domain/box.hpp"
#include "relativity/clouds.hpp"
#include "stars/star.hpp"

namespace periastron {

/// Its lengths are in the run's units, and its radii are Boyer and Lindquist's. One on a mesh only starts as this.
struct Spacetime {
    double speed_of_light = 1;
    std::shared_ptr<const Metric> metric = minkowski();
    double mass = 0;  ///< G M/c², or zero if it is flat
    double a = 0;     ///< J/(M c)
    double horizon = 0;
    double absorbing_radius = 0;
    bool is_singular_at_horizon = false;
    double step_factor = 0;
    std::optional<Star> star{};  ///< whose own metric this is
    double star_radius = 0;      ///< in coordinates, of one at the origin
    Vec3d star_velocity{};       ///< of that one, over c, on a mesh
    bool has_stars = false;      ///< as its source
    bool has_mesh = false;
    bool is_conformally_flat = false;  ///< on that
    Clouds clouds{};

    /// Nothing if the run is Newtonian.
    static std::optional<Spacetime> read(Parameters& parameters, const Box& box, const EquationOfState& eos);
    static bool is_relativistic(Parameters& parameters);
    static bool is_on_mesh(Parameters& parameters);
    static bool is_dynamical(Parameters& parameters);
    /// Whether the metric is that of stars, for ever or at the start.
    static bool is_of_star(Parameters& parameters);

    [[nodiscard]] bool has_hole() const { return horizon > 0; }
    /// Whether the problem brings the first slice.
    [[nodiscard]] bool is_of_problem() const { return has_stars && !star; }
    [[nodiscard]] Wide radius(const Vec3<Wide>& position) const {
        return a == 0 ? norm(position) : sqrt(spheroidal_radius_squared(position, a));
    }
    /// Throws an InputError that names the first of this rank's particles that is not slower than light, or lies where
    /// the coordinates are singular. `source` starts the message.
    void require_timelike(const Particles& particles, const std::string& source) const;
};

namespace parameter {
extern const Parameter<std::string>& spacetime_type;
extern const Parameter<double> spacetime_spin;
extern const Parameter<double> spacetime_total_mass;
extern const Parameter<std::string>& spacetime_initial_data;
}  // namespace parameter

}  // namespace periastron
