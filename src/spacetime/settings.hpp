/// The parameters of a spacetime on a mesh. Lengths are in the run's units, and time is c t.
#pragma once

#include "relativity/spacetime.hpp"
#include "spacetime/coupling.hpp"

namespace periastron {

struct MeshSettings {
    UnitSystem units;
    double mass = 0;             ///< at the start, as a length
    bool is_of_problem = false;  ///< whether that brings the beginning
    bool is_conformally_flat = false;
    bssn::Beginning beginning{};  ///< a problem's is here only while the modules start
    mesh::Nesting nesting{};
    bssn::GasLoad::Settings coupling{};

    // Only if it is conformally flat:
    bool has_radiation_drag = false;
    bool corrects_flux = false;  ///< of that
    double final_lapse = 0;

    // Only if it is not:
    bssn::Formulation formulation{};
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
        bool is_circular = false;
    };
    /// It also refuses a mesh that has no room for a star.
    static void suggest_for(Parameters& parameters, const Outline& outline);

    /// For Runge–Kutta with so many `stages`. If it is conformally flat, the nesting has no variables yet.
    static MeshSettings read(Parameters& parameters, const Spacetime& spacetime, int stages, const Scheme& scheme);

    /// That of the beginning. It throws if a problem has yet to bring it.
    [[nodiscard]] const bssn::InitialData& first_slice() const;
    /// About how much memory the mesh needs on all ranks, with all levels that may be added.
    [[nodiscard]] double bytes_needed() const;
};

}  // namespace periastron
