/// What the boxes follow: a star or a hole, and while there is one, a second star.
#pragma once

#include "base/units.hpp"
#include "particles/module.hpp"
#include "spacetime/initial_data.hpp"

namespace periastron::bssn {

class Centres {
public:
    explicit Centres(const Beginning& beginning) : points_(beginning.centres), starts_with_hole_(beginning.has_hole) {}

    [[nodiscard]] std::span<const Vec3d> all() const { return points_; }
    [[nodiscard]] const Vec3d& first() const { return points_.front(); }
    /// The first, if there is no other.
    [[nodiscard]] const Vec3d& companion() const { return points_.back(); }
    [[nodiscard]] bool are_two() const { return points_.size() > 1; }
    [[nodiscard]] bool starts_with_hole() const { return starts_with_hole_; }

    void drop_companion() { points_.resize(1); }
    /// Collective. Moves each to the middle of the dense gas that is nearer to it than to the other.
    void follow_stars(const Particles& particles);
    /// Collective. Moves the first, and leaves all gas to the other.
    void follow_hole(const Vec3d& move, const Particles& particles);

    /// Collective. The companion, and the gas that stays about the first or leaves. Without a horizon its radius is
    /// zero.
    void report_encounter(const Particles& particles, const UnitSystem& units, double horizon_radius,
                          Diagnostics& row) const;
    void transfer(const Archive& archive);

private:
    std::vector<Vec3d> points_;
    bool starts_with_hole_;
};

}  // namespace periastron::bssn
