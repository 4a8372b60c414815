/// Measures of error that more than one case uses.
#pragma once

#include <cmath>
#include <functional>
#include <numbers>

#include "evolve/simulation.hpp"

namespace periastron::verify {

/// The mean over the particles of |ρ - exact(position)|.
template <class Exact>
double mean_density_error(const Particles& particles, Exact exact) {
    const auto position = particles[field::position];
    const auto density = particles[field::density];
    return parallel_sum(position.size(), [&](std::size_t a) { return std::abs(density[a] - exact(position[a])); }) /
           static_cast<double>(position.size());
}

template <class Exact>
double mean_density_error(const Simulation& simulation, Exact exact) {
    return mean_density_error(simulation.particles(), exact);
}

/// Where the exact solution takes the gas that starts with a position and a velocity.
using Path = std::function<Vec3d(const Vec3d& position, const Vec3d& velocity)>;

/// The particles' mean distance from their exact places, over the mean distance of those from the start. Gas that
/// never moves scores one, also in a steady flow, whose fields it has without any error.
double path_error(Particles start, Particles end, const Box& box, const Path& exact);

/// Motion at the first velocity.
Path straight_path(double time);

/// In the blast of the example `sedov`.
Path sedov_path(double time);

/// In the Gresho vortex, whose core turns by a right angle in `gresho_quarter_turn`.
Path gresho_path(double time);
inline constexpr double gresho_quarter_turn = std::numbers::pi / 10;

/// The mean error of the azimuthal velocity within r = 0.5 of the Gresho vortex.
double gresho_error(const Particles& particles);

/// The amplitude of the seeded Kelvin–Helmholtz mode (McNally, Lyra & Passy 2012).
double mode_amplitude(const Particles& particles);

/// Until then that mode stays below its seed of 0.01, and the two streams of 0.5 run straight.
inline constexpr double straight_shear_time = 0.25;

/// For a star at rest, whose exact solution a code that does nothing would also give. A copy is set expanding in
/// proportion to the radius, and followed for half the period of Ledoux's estimate of its fundamental mode. Returns the
/// error of its Σ m r·v against the exact reversal, over that of a star that keeps its velocities.
double pulsation_error(const Simulation& star);

}  // namespace periastron::verify
