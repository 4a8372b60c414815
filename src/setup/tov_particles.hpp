/// The particles of a TOV star, by the Artificial Pressure Method (Rosswog & Diener 2021).
#pragma once

#include "setup/problem.hpp"

namespace periastron {

/// The artificial pressure is the error of the physical one. The gradient of the star's own pressure is the pull of its
/// metric, which is known exactly. So the surface needs no ghost particles, and the result is in balance for the run's
/// own scheme.
struct TovPlacement {
    std::size_t count = 0;
    std::int64_t sweeps = 0;
    double mass_contrast = 1;

    static void suggest(Parameters& parameters);
    static TovPlacement read(Parameters& parameters, const Scheme& scheme, std::size_t stars = 1);

    /// Collective. Particles at rest in the star whose metric is frozen, and with their densities.
    [[nodiscard]] Particles place(const Physics& physics, Workshop& workshop) const;
    /// Collective. Moves the `first` particles of a star until they rest in the fixed metric. They need an entropy
    /// unless the gas is barotropic.
    [[nodiscard]] Particles settle(const Physics& physics, int number, const std::function<Particles()>& first,
                                   Workshop& workshop) const;
};

}  // namespace periastron
