/// What a merger in a dynamical spacetime throws out, and what it leaves in a disc. All of it is collective.
#pragma once

#include "analysis/table.hpp"
#include "relativity/energy_far_away.hpp"

namespace periastron {

/// Gas that moves outward escapes if -u_t > 1 by the geodesic criterion, and if -h u_t > 1 by Bernoulli's, which lets
/// it turn its enthalpy into motion. That number is its last Lorentz factor.
class Outflow {
public:
    Outflow(const Particles& particles, const UnitSystem& units);

    /// The disc is all that stays and is thin, or with a horizon lies outside that.
    void report(const Vec3d& centre, double horizon_radius, Diagnostics& row) const;
    /// The energy and the angular momentum of all gas outside a sphere about the origin.
    void report_beyond(double radius, Diagnostics& row) const;
    /// By Bernoulli's criterion, and in the direction in which it moves.
    [[nodiscard]] Table table() const;
    [[nodiscard]] bool is_unbound(std::size_t a) const { return last_speed(a) > 0; }

private:
    /// From a last Lorentz factor, or else by Bernoulli's criterion. It is zero if the particle stays.
    [[nodiscard]] double last_speed(std::size_t a, double last_factor) const;
    [[nodiscard]] double last_speed(std::size_t a) const { return last_speed(a, energy_.bernoulli(a)); }

    const Particles& particles_;
    UnitSystem units_;
    EnergyFarAway energy_;
    std::span<const double> mass_, density_, canonical_, lapse_;
    std::span<const Vec3d> position_, velocity_;
};

}  // namespace periastron
