/// Particles and simulations for tests.
#pragma once

#include <gmock/gmock.h>

#include <memory>
#include <string>

#include "base/error.hpp"
#include "evolve/simulation.hpp"

namespace periastron::test {

/// A shaken lattice in the unit box, with random masses, velocities and energies.
Particles disordered_gas(int side, int dimensions, std::uint64_t seed = 1);

/// The same gas, ten thousand times hotter near the origin.
Particles with_hot_corner(Particles gas);
/// A lattice of unit mass and sound speed in the box that the settings describe, moving along x.
Particles uniform_gas(const std::string& settings, std::size_t count, double velocity);

/// The physics that TOML describes. Keys without effect are refused.
Physics physics_of(const std::string& toml);
std::unique_ptr<Simulation> started(const std::string& toml, Particles particles);

inline const std::string individual = "time.stepping = 'individual'\n";

/// The unit box, as TOML.
std::string unit_box(int dimensions, const std::string& boundary);

/// Whether all saved fields are the same to the bit.
bool have_same_bits(const Particles& a, const Particles& b);

inline auto refuses_with(const std::string& words) {
    return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
}

}  // namespace periastron::test
