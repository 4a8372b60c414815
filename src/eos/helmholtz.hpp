/// Fully ionised stellar matter: electrons and positrons, ideal ions, radiation and the ions' Coulomb energy.
#pragma once

#include "eos/coulomb.hpp"
#include "eos/electron_table.hpp"
#include "eos/hot_matter.hpp"

namespace periastron {

class Helmholtz final : public HotMatter {
public:
    /// Matter of a fixed density and composition, at any temperature.
    class Plasma {
    public:
        Plasma(const Helmholtz& matter, const Portion& portion);

        [[nodiscard]] Heat heat(const Wide& log_temperature) const;
        [[nodiscard]] Warmth with_energy(const Wide& energy, const Wide& guess) const;
        [[nodiscard]] const ColdStateOf<Wide>& cold() const { return cold_; }
        [[nodiscard]] const Mask<double>& is_beyond() const { return electrons_.is_beyond; }

    private:
        Portion portion_;
        ElectronTable::Isochore electrons_;
        std::optional<CoulombEnergy> coulomb_;
        ColdStateOf<Wide> cold_;
        Wide gas_constant_;
        Wide ion_entropy_;  ///< at one kelvin, in units of that
    };

    Helmholtz(const Composition& usual, bool has_coulomb_energy, const UnitSystem& units);

    [[nodiscard]] const ColdMatter* cold() const override { return cold_.get(); }
    [[nodiscard]] std::optional<Composition> composition() const override { return usual_; }
    [[nodiscard]] ColdStateOf<Wide> cold_state(const Portion& portion) const override;
    [[nodiscard]] State state(const Portion& portion, const Wide& energy, const Wide& guess) const override;

private:
    [[nodiscard]] std::optional<CoulombEnergy> coulomb_energy(const Portion& portion) const;

    Composition usual_;
    bool has_coulomb_energy_;
    const ElectronTable& table_;
    std::unique_ptr<ColdMatter> cold_;
};

}  // namespace periastron
