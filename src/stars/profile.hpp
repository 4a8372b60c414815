/// Stars from other programs: MESA's profiles, GYRE's models, or a plain table.
#pragma once

#include <filesystem>
#include <vector>

#include "stars/star.hpp"

namespace periastron {

struct StellarProfile {
    /// In the run's units.
    struct Zone {
        double radius = 0;
        double mass = 0;  ///< within the radius
        double density = 0;
        double pressure = 0;
        Composition composition{};
    };

    std::vector<Zone> zones;  ///< from the centre to the surface
    bool has_composition = false;

    /// The format is told from the content. Every failure is an InputError.
    static StellarProfile read(const std::filesystem::path& path, const UnitSystem& units);

    [[nodiscard]] Star star() const;
    /// 3 ∫ P dV, which in equilibrium is minus the potential energy.
    [[nodiscard]] double support() const;
};

}  // namespace periastron
