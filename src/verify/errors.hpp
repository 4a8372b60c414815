/// Measures of error that more than one case uses.
#pragma once

#include <cmath>

#include "evolve/simulation.hpp"

namespace periastron::verify {

/// The mean over the particles of |ρ - exact(position)|.
template <class Exact>
double mean_density_error(const Simulation& simulation, Exact exact) {
    const auto position = simulation.particles()[field::position];
    const auto density = simulation.particles()[field::density];
    return parallel_sum(position.size(), [&](std::size_t a) { return std::abs(density[a] - exact(position[a])); }) /
           static_cast<double>(position.size());
}

/// The mean error of the azimuthal velocity within r = 0.5 of the Gresho vortex.
double gresho_error(const Particles& particles);

/// The amplitude of the seeded Kelvin–Helmholtz mode (McNally, Lyra & Passy 2012).
double mode_amplitude(const Particles& particles);

}  // namespace periastron::verify
