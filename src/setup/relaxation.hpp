/// Making a star of particles that stays as it is.
#pragma once

#include "setup/brake.hpp"
#include "setup/problem.hpp"
#include "setup/turning_figures.hpp"
#include "stars/star.hpp"

namespace periastron {

/// The particles start on a stretched lattice and settle, with the run's own scheme and gravity. Each
/// keeps its entropy meanwhile, so the lost motion heats nothing.
struct Relaxation {
    Physics physics;
    double longest = 0;    ///< in dynamical times √(R³/GM)
    double tolerance = 0;  ///< on kinetic over potential energy
    RelaxationMethod method = RelaxationMethod::damping;

    static constexpr std::size_t fewest_particles = 100;

    /// In a relativistic run too, a star that Newtonian gravity holds together is relaxed as a Newtonian one.
    static Relaxation read(Parameters& parameters, const Physics& physics);

    /// Refuses a star that could not be relaxed.
    void check(Parameters& parameters, std::size_t count) const;

    /// Collective. The star at rest about the origin, in the shape that its spin gives it. Its particles have their
    /// densities, and are marked as star 1; `number` names it in messages and checkpoints.
    Particles make_star(const Star& star, std::size_t count, int number, Workshop& workshop) const;

    struct Pair {
        Particles particles;
        double orbital_frequency = 0;
    };
    /// Collective. Lets two bodies on the x axis, the first to the right, take their tidal shapes. With an
    /// `approach_time` they also come nearer, until the first particle reaches L1.
    Pair make_pair(Particles apart, const std::vector<Spin>& spins, double dynamical_time,
                   std::optional<double> approach_time, Workshop& workshop) const;
};

/// Collective. The rms difference between the particles' densities and the model's at their radii, over the central
/// density.
double profile_error(const Particles& particles, const Star& star);
/// Warns if that error is large.
void judge_profile(double error);

}  // namespace periastron
