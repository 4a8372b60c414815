/// Where a body that falls freely about a point mass is going. `strength` is G M.
#pragma once

#include "base/vec.hpp"

namespace periastron {

/// Of a bound orbit.
double time_to_pericentre(double strength, const Vec3d& r, const Vec3d& v);
/// The unit vector along which it leaves. An orbit that is not unbound counts as a parabola.
Vec3d final_direction(double strength, const Vec3d& r, const Vec3d& v);

}  // namespace periastron
