/// The books of relativistic gas that has been removed inside a horizon.
#pragma once

#include "particles/module.hpp"

namespace periastron {

class Absorbed {
public:
    /// Collective. For particles that are about to be removed; the leapfrog's are then between two kicks.
    void add(const Particles& particles, const Stage& stage, std::span<const std::uint8_t> is_inside, bool is_leapfrog);

    [[nodiscard]] double mass() const { return totals_.x.x; }
    /// It also adds to the run's mass and momenta.
    void report(Diagnostics& row) const;
    void transfer(const Archive& archive);

private:
    Mat3d totals_;  ///< mass and energy; momentum; angular momentum
};

}  // namespace periastron
