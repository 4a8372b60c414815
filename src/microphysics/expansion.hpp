/// Ejecta long after their launch: radioactive heating, and steps that follow the expansion.
#pragma once

#include <memory>
#include <optional>

#include "base/parameters.hpp"
#include "particles/module.hpp"

namespace periastron {

struct Expansion {
    UnitSystem units;
    double heated_share = 0;  ///< of the radioactive power
    double age = 0;           ///< at time zero
    bool is_ballistic = false;
    double step_factor = 0;

    /// Nothing unless ejecta.motion is given or suggested.
    static std::optional<Expansion> read(Parameters& parameters, bool evolves_energy);
};

/// It must come right after the hydrodynamics, whose forces it may take away.
std::unique_ptr<Module> make_expansion(const Expansion& settings);

}  // namespace periastron
