/// Initial data that satisfy the constraints, for two stars or for a star and a black hole. Here G = c = 1.
#pragma once

#include "elliptic/steady_star.hpp"
#include "spacetime/adm_data.hpp"

namespace periastron::conformal {

/// The first body lies on the positive x axis and moves toward y; the centre of mass is at the origin.
struct BinaryGoal {
    std::vector<StarGoal> stars;
    /// Of the second body, if there is one star. The spin is dimensionless, and about z.
    double hole_mass = 0, hole_spin = 0;
    double separation = 0;
    /// Of the first body. Without it the orbit is a circle.
    std::optional<Vec3d> momentum{};
    /// The rate at which a circle shrinks.
    double approach = 0;
    /// The orbit's frequency over that at which the stars need no further force in this metric.
    double frequency_factor = 1;

    [[nodiscard]] double mass_of(std::size_t body) const { return body < stars.size() ? stars[body].mass : hole_mass; }
    [[nodiscard]] double total_mass() const { return mass_of(0) + mass_of(1); }
    /// A body's position over that of the first relative to the second.
    [[nodiscard]] double lever_of(std::size_t body) const {
        return (body == 0 ? mass_of(1) : -mass_of(0)) / total_mass();
    }
    /// How far a star may extend: no further than the inner Lagrange point.
    [[nodiscard]] double reach_of(std::size_t star) const;
};

struct SolverSettings {
    int cells = 0;  ///< across the box about a star
    int iterations = 0;
    double tolerance = 0;  ///< on the share of a star's mass that an iteration moves

    static SolverSettings read(Parameters& parameters);
    [[nodiscard]] double bytes_needed() const;
};

/// Collective, and all ranks get all of the result. `poll` is called between iterations. Throws a SimulationError if it
/// does not converge.
AdmData solve_binary(const BinaryGoal& goal, const SolverSettings& settings, const std::function<void()>& poll);

/// Collective. That at which the goal's circle has an angular `frequency`; its own is the first guess.
double separation_for(BinaryGoal goal, double frequency, SolverSettings settings, const std::function<void()>& poll);

}  // namespace periastron::conformal
