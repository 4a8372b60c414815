/// Tables of what an encounter has thrown out, continued ballistically. All of it is collective.
#pragma once

#include <functional>

#include "analysis/census.hpp"
#include "analysis/table.hpp"

namespace periastron {

/// The unbound mass by its final speed and its final angle from the z axis, in degrees.
Table ejecta_table(const Particles& particles, const Census& census, double gravitational_constant);
/// The same for any rule. The speed is zero for gas that stays.
Table ejecta_table(const Particles& particles, const std::function<double(std::size_t)>& speed,
                   const std::function<Vec3d(std::size_t)>& direction);
/// The unbound mass by its electron fraction. It has rows only for matter whose state depends on a temperature.
Table electron_fraction_table(const Particles& particles, const std::function<bool(std::size_t)>& is_unbound);
/// The mass of disc and tails by the time of its next pericentre, in bins that grow with the time from now.
Table fallback_table(const Particles& particles, const Census& census, double gravitational_constant, double time);

}  // namespace periastron
