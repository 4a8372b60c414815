/// Matter with a true temperature. Its physics is written in cgs and on lanes; this class converts and counts.
#pragma once

#include "eos/equation_of_state.hpp"

namespace periastron {

class HotMatter : public EquationOfState {
public:
    struct Portion {
        Wide density, electron_fraction, mass_number;
    };
    struct State {
        Wide cold_energy;
        Wide pressure;
        Wide stiffness;  ///< ∂P/∂ρ at constant entropy
        Wide temperature;
        Mask<double> is_beyond;     ///< what the matter describes
        Mask<double> is_limited{};  ///< the stiffness, against noise in a table
    };

    explicit HotMatter(const UnitSystem& units)
        : density_unit(units.in_cgs(dimension::density)), energy_unit(units.in_cgs(dimension::specific_energy)) {}

    [[nodiscard]] bool is_barotropic() const final { return false; }
    /// It is only typical. What relativistic runs evolve in place of an entropy is corrected for the difference.
    [[nodiscard]] std::optional<double> thermal_gamma() const final { return 1.5; }
    [[nodiscard]] bool has_temperature() const final { return true; }
    [[nodiscard]] const HotMatter* hot() const final { return this; }
    Lapses evaluate(const Matter& matter) const final;
    void evaluate_cold(const Matter& matter) const final;

    [[nodiscard]] virtual Portion portion_of(const Matter& matter, const Strip& strip) const;
    [[nodiscard]] virtual ColdStateOf<Wide> cold_state(const Portion& portion) const = 0;
    /// An energy below the cold one counts as that. `guess` is a temperature, or zero.
    [[nodiscard]] virtual State state(const Portion& portion, const Wide& energy, const Wide& guess) const = 0;

    /// The run's, in cgs.
    const double density_unit, energy_unit;
};

/// What neutrinos see of nuclear matter. Energies are in MeV, and chemical potentials include the rest mass.
template <class T>
struct ChemistryOf {
    T electron_potential;
    T neutron_excess;  ///< μ_n - μ_p
    T neutrons;        ///< free ones, for each baryon
    T protons;
    T nuclei;  ///< Σ X A (1 - Z/A)²
};
using Chemistry = ChemistryOf<Wide>;

/// Its state depends on the electron fraction. A particle without one, or with zero, is in cold β-equilibrium.
class NuclearMatter : public HotMatter {
public:
    using HotMatter::HotMatter;

    [[nodiscard]] const NuclearMatter* nuclear() const final { return this; }
    [[nodiscard]] Portion portion_of(const Matter& matter, const Strip& strip) const final;

    [[nodiscard]] virtual Wide equilibrium_fraction(const Wide& density) const = 0;
    [[nodiscard]] virtual Range electron_fractions() const = 0;
    [[nodiscard]] virtual Chemistry chemistry(const Portion& portion, const Wide& temperature) const = 0;
};

}  // namespace periastron
