#include "analysis/kepler.hpp"

#include <algorithm>
#include <numbers>

namespace periastron {

double time_to_pericentre(double strength, const Vec3d& r, const Vec3d& v) {
    const double axis = 1 / (2 / norm(r) - dot(v, v) / strength);
    const double sine = dot(r, v) / std::sqrt(strength * axis);  // of the eccentric anomaly, times the eccentricity
    const double mean_anomaly = std::atan2(sine, 1 - norm(r) / axis) - sine;
    return ((mean_anomaly > 0 ? 2 * std::numbers::pi : 0) - mean_anomaly) * std::sqrt(axis * axis * axis / strength);
}

Vec3d final_direction(double strength, const Vec3d& r, const Vec3d& v) {
    const Vec3d turning = cross(r, v);
    // Runge and Lenz's vector is conserved, and at infinity it is v × l - G M n with v = speed n.
    const Vec3d lenz = cross(v, turning) - strength / norm(r) * r;
    const double speed = std::sqrt(std::max(dot(v, v) - 2 * strength / norm(r), 0.0));
    const Vec3d direction = speed * cross(turning, lenz) - strength * lenz;
    return norm(direction) > 0 ? direction / norm(direction) : r / norm(r);
}

}  // namespace periastron
