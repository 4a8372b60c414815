/// How well a star of particles keeps its model.
#pragma once

#include <array>
#include <string>

#include "evolve/physics.hpp"
#include "stars/star.hpp"

namespace periastron {

/// Collective. The radii about `centre` that enclose 10, 20, ... 90 % of the gas.
std::array<double, 9> enclosing_radii(const Particles& particles, const Vec3d& centre);

/// Each is a ratio less one.
struct StarErrors {
    double radius = 0;   ///< the worst of the enclosing radii, over the model's
    double binding = 0;  ///< the potential energy, over the model's
    double virial = 0;   ///< 3 ∫ P dV, over what gravity asks of it

    /// Collective. The particles need their pressures and potentials.
    static StarErrors of(const Particles& particles, const Star& model, double gravitational_constant);

    [[nodiscard]] bool are_small() const;
    [[nodiscard]] bool is_too_compact() const;
    /// Whether it has become another star altogether.
    [[nodiscard]] bool are_gross() const;
    [[nodiscard]] std::string description() const;
};

/// What to change if a star of `count` particles misses its model.
std::string remedy_for(const Star& star, std::size_t count, const Physics& physics);

/// Warns of a core or a layer that so many particles cannot resolve, and of a profile that is unstable in this matter.
void warn_of_model(const Star& star, std::size_t count, int number, const Physics& physics);

}  // namespace periastron
