/// The parameters of a dynamical spacetime. Lengths are in the run's units, and time is c t.
#pragma once

#include "relativity/spacetime.hpp"
#include "spacetime/coupling.hpp"

namespace periastron {

struct MeshSettings {
    UnitSystem units;
    double mass = 0;             ///< at the start, as a length
    bool is_of_problem = false;  ///< whether that brings the beginning
    bssn::Beginning beginning{};
    bssn::Formulation formulation{};
    mesh::Nesting nesting{};
    bssn::GasLoad::Settings coupling{};
    int hole_levels = 0;  ///< those about the first body alone
    /// The least lapse falls below each of these, and a level is added.
    std::vector<double> refining_lapses{};
    double dust_lapse = 0;
    double removal_lapse = 0;
    std::vector<double> sphere_radii{};
    double lowest_frequency = 0;  ///< of the strain, an angular one

    /// What the defaults need to know of a problem that brings its own slice. Its masses are in the run's units.
    struct Outline {
        double mass = 0;
        double star_radius = 0;
        double hole_mass = 0;
        double separation = 0;  ///< if it is known
    };
    /// It also refuses a mesh that has no room for a star.
    static void suggest_for(Parameters& parameters, const Outline& outline);

    /// For Runge–Kutta with so many `stages`.
    static MeshSettings read(Parameters& parameters, const Spacetime& spacetime, int stages, Precision precision);

    /// About how much memory the mesh needs on all ranks, with all levels that may be added.
    [[nodiscard]] double bytes_needed() const;
};

}  // namespace periastron
