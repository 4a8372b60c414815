/// Neutrinos that leave nuclear matter, and take energy and lepton number with them. None is absorbed again.
#pragma once

#include "eos/hot_matter.hpp"
#include "hydro/thermodynamics.hpp"

namespace periastron {

struct Leakage {
    std::shared_ptr<const NuclearMatter> matter;
    UnitSystem units;
    bool is_transparent = false;
    double slowness = 0;
    double least_temperature = 0;

    /// Nothing unless a scheme is named.
    static std::optional<Leakage> read(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos,
                                       const Scheme& scheme);
};

std::unique_ptr<Module> make_leakage(const Leakage& settings, const HydroContext& context, Thermodynamics& gas);

namespace field {
/// By kind of neutrino: the optical depth over the square of their energy in MeV.
inline const Field<Vec3d> neutrino_column{{"neutrino_column"}};
inline const Field<Vec3d> neutrino_opacity{{"neutrino_opacity", {0, -1, 0}}};  ///< that per coordinate length
}  // namespace field

}  // namespace periastron
