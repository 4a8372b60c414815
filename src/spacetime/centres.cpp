#include "spacetime/centres.hpp"

#include "analysis/outflow.hpp"
#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron::bssn {
namespace {

/// Of the gas at the positions that are `own`. It stays if there is none.
template <class IsOwn>
void move_to_dense_gas(Vec3d& centre, const Particles& particles, IsOwn is_own) {
    const auto mass = particles[field::mass];
    const auto density = particles[field::density];
    const auto position = particles[field::position];
    const Mat3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
        return is_own(position[a]) ? mass[a] * density[a] * Mat3d{{1, 0, 0}, position[a], {}} : Mat3d{};
    });
    if (sums.x.x > 0) centre = sums.y / sums.x.x;
}

}  // namespace

void Centres::follow_stars(const Particles& particles) {
    const Vec3d middle = 0.5 * (first() + companion());
    for (Vec3d& centre : points_) {
        move_to_dense_gas(centre, particles,
                          [&, outward = centre - middle](const Vec3d& x) { return dot(x - middle, outward) >= 0; });
    }
}

void Centres::follow_hole(const Vec3d& move, const Particles& particles) {
    points_[0] += move;
    if (are_two()) move_to_dense_gas(points_[1], particles, [](const Vec3d&) { return true; });
}

void Centres::report_encounter(const Particles& particles, const UnitSystem& units, double horizon_radius,
                               Diagnostics& row) const {
    row.add("position_companion", companion());
    row["separation"] = norm(companion() - first());
    // A star that still orbits a hole is no disc.
    Outflow(particles, units).report(first(), are_two() ? 0 : horizon_radius, row);
}

void Centres::transfer(const Archive& archive) {
    archive("centre", points_[0]);
    if (archive.lacks("bodies")) return;
    auto bodies = static_cast<std::int32_t>(points_.size());
    std::int32_t holes = starts_with_hole_ ? 1 : 0;
    archive("bodies", bodies);
    archive("first_holes", holes);
    points_.resize(bodies > 1 ? 2 : 1);
    starts_with_hole_ = holes > 0;
    if (are_two()) archive("companion", points_[1]);
}

}  // namespace periastron::bssn
