/// Spherical stars in general relativity (Tolman 1939; Oppenheimer & Volkoff 1939), in the run's units.
#pragma once

#include "eos/cold_matter.hpp"
#include "numerics/calculus.hpp"
#include "stars/star.hpp"

namespace periastron {

struct TovInterior {
    double love_number = 0;          ///< k₂ (Hinderer 2008)
    double tidal_deformability = 0;  ///< Λ
    double central_lapse = 0;
    double k = 0;  ///< of a polytrope
    /// Of shells from the centre to the surface. The radii are isotropic, and the slopes are by their square.
    std::vector<double> radii{}, baryon_masses{}, densities{}, lapse_slopes{}, conformal_slopes{};

    [[nodiscard]] double baryon_mass() const { return baryon_masses.back(); }
};

Star tov_star(const ColdMatter& matter, double central_density, int shells, const UnitSystem& units,
              double tolerance = fine_tolerance);
/// The same for P = K n^Γ.
Star tov_polytrope(double k, double gamma, double central_density, const UnitSystem& units);

/// Such a star as its particles see it: with its baryon mass, and in isotropic coordinates.
Star in_coordinates(const Star& star);

}  // namespace periastron
