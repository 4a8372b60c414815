#pragma once

#include <optional>

#include "analysis/census.hpp"
#include "analysis/table.hpp"

namespace periastron {

/// A one-zone estimate of the light of radioactive ejecta (Arnett 1982; Villar et al. 2017).
struct Kilonova {
    double opacity = 0;
    UnitSystem units;

    /// Nothing unless an opacity is given.
    static std::optional<Kilonova> read(Parameters& parameters);

    /// Time since the merger, luminosity and effective temperature.
    [[nodiscard]] Table light_curve(double mass, double speed) const;
    /// Collective. With the unbound mass and its rms final speed.
    [[nodiscard]] Table light_curve(const Particles& particles, const Census& census) const;
};

}  // namespace periastron
