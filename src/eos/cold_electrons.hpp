#pragma once

#include "eos/cold_matter.hpp"

namespace periastron {

/// An ideal Fermi gas of any Fermi momentum x, in units of the electron's mass times c.
class ColdElectrons final : public ColdMatter {
public:
    ColdElectrons(double electron_fraction, const UnitSystem& units);

    /// In cgs, and with one electron to a nucleon.
    static const ColdElectrons& of_hydrogen();
    /// From those, the state of matter with another electron fraction.
    static ColdStateOf<Wide> in_matter(const Wide& density, const Wide& electron_fraction);

    [[nodiscard]] ColdStateOf<Wide> on_lanes(const Wide& density) const override;
    [[nodiscard]] double density_at(double enthalpy) const override;
    [[nodiscard]] std::vector<Range> central_densities() const override { return {from(1e3 * gram_, 1e16 * gram_)}; }

    /// At x = 1.
    [[nodiscard]] double relativistic_density() const { return density_; }
    /// Of the electrons, per mass of the matter.
    [[nodiscard]] double rest_energy() const { return energy_; }

private:
    double gram_;  ///< a gram per cubic centimetre
    double density_ = 0;
    double energy_ = 0;
};

}  // namespace periastron
