/// Making a star of particles that stays as it is.
#pragma once

#include "setup/problem.hpp"
#include "stars/star.hpp"

namespace periastron {

enum class RelaxationMethod : std::uint8_t { damping, halted_pendulum };

/// The particles start on a stretched lattice and settle, with the run's own scheme and gravity. Each
/// keeps its entropy meanwhile, so the lost motion heats nothing.
struct Relaxation {
    Physics physics;
    double longest = 0;    ///< in dynamical times √(R³/GM)
    double tolerance = 0;  ///< on kinetic over potential energy
    RelaxationMethod method = RelaxationMethod::damping;

    static Relaxation read(Parameters& parameters, const Physics& physics);

    /// Refuses a star that could not be relaxed.
    void check(Parameters& parameters, std::size_t count) const;

    /// Collective. The star at rest about the origin, with its particles marked as `number`.
    Particles make_star(const Star& star, std::size_t count, int number, Workshop& workshop) const;
};

/// Collective. The rms difference between the particles' densities and the model's at their radii, over the central
/// density.
double profile_error(const Particles& particles, const Star& star);

}  // namespace periastron
