/// The parameters of a dynamical spacetime. Lengths are in the run's units, and time is c t.
#pragma once

#include "relativity/spacetime.hpp"
#include "spacetime/coupling.hpp"

namespace periastron {

struct MeshSettings {
    UnitSystem units;
    double mass = 0;  ///< at the start, as a length
    bssn::InitialData initial_data{};
    bool starts_with_hole = false;
    bssn::Formulation formulation{};
    mesh::Nesting nesting{};
    bssn::GasLoad::Settings coupling{};
    /// The least lapse falls below each of these, and a level is added.
    std::vector<double> refining_lapses{};
    double dust_lapse = 0;
    double removal_lapse = 0;
    std::vector<double> sphere_radii{};
    double lowest_frequency = 0;  ///< of the strain, an angular one

    /// For Runge–Kutta with so many `stages`.
    static MeshSettings read(Parameters& parameters, const Spacetime& spacetime, int stages, Precision precision);

    /// About how much memory the mesh needs on all ranks, with all levels that may be added.
    [[nodiscard]] double bytes_needed() const;
};

}  // namespace periastron
