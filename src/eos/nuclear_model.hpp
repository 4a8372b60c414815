/// Hot matter of free nucleons, leptons and photons, in the manner of Raithel, Özel & Psaltis (2019).
///
/// In cold β-equilibrium it is a given piecewise polytrope. Away from that the symmetry energy S (1 - 2 Y_e)² and the
/// electrons add what they have above their least sum. It has no nuclei, and a neutron weighs as much as a proton and
/// an electron.
#pragma once

#include "eos/electron_table.hpp"
#include "eos/hot_matter.hpp"

namespace periastron {

class NuclearModel final : public NuclearMatter {
public:
    /// S is a power of the density.
    struct Symmetry {
        double energy;  ///< at saturation, in MeV
        double exponent;
    };

    NuclearModel(PiecewisePolytrope cold, const Symmetry& symmetry, const UnitSystem& units)
        : NuclearMatter(units), cold_(std::move(cold)), symmetry_(symmetry), table_(ElectronTable::shared()) {}

    [[nodiscard]] const ColdMatter* cold() const override { return &cold_; }
    [[nodiscard]] ColdStateOf<Wide> cold_state(const Portion& portion) const override;
    [[nodiscard]] State state(const Portion& portion, const Wide& energy, const Wide& guess) const override;
    [[nodiscard]] Wide equilibrium_fraction(const Wide& density) const override;
    [[nodiscard]] Range electron_fractions() const override { return from(1e-4, 0.9); }
    [[nodiscard]] Chemistry chemistry(const Portion& portion, const Wide& temperature) const override;
    [[nodiscard]] Heat heat(const Portion& portion, const Wide& temperature) const;

private:
    [[nodiscard]] Wide symmetry_energy(const Wide& density) const;

    PiecewisePolytrope cold_;
    Symmetry symmetry_;
    const ElectronTable& table_;
};

}  // namespace periastron
