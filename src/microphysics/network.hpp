/// The reactions among the thirteen isotopes at one density and temperature, on lanes and in cgs.
#pragma once

#include "base/lanes.hpp"
#include "eos/isotopes.hpp"

namespace periastron {

using Fractions = ByIsotope<Wide>;  ///< by mass

/// Statistical weights w, with which ρ Y_i = w_i (ρ Y_α/w_α)^(A_i/4) in equilibrium. Every reverse rate comes from
/// them, so the network settles on exactly that.
class NuclearWeights {
public:
    /// `electron_density` is ρ Y_e. With zero there is no screening.
    NuclearWeights(const Wide& temperature, const Wide& electron_density);

    [[nodiscard]] Fractions equilibrium(const Wide& density) const;

private:
    friend class Network;
    Wide t9_, log_t9_;
    ByIsotope<Wide> bare_;     ///< ln w without screening
    ByIsotope<Wide> coulomb_;  ///< an ion's free energy over kT
    std::array<Wide, 9> odd_;  ///< ln w of a proton times that of an intermediate nucleus, without screening
};

class Network {
public:
    /// The fits hold up to this temperature, and the rates stay as they are there.
    static constexpr double hottest = 1e10;

    Network(const Wide& density, const Wide& temperature, const Wide& electron_density);

    /// dX/dt.
    [[nodiscard]] Fractions change(const Fractions& fractions) const;
    /// Adds its derivatives at a fixed temperature; row i is that of isotope i.
    void add_derivatives(const Fractions& fractions, ByIsotope<Fractions>& rows) const;

private:
    /// Calls `visit(rates, reactants, products)` for each. Both are arrays of isotopes.
    template <class Visit>
    void for_each_reaction(Visit visit) const;

    /// Each times the abundances X/A of its reactants is a flow in mol/g/s.
    struct BothWays {
        Wide forward, backward;
    };
    std::array<BothWays, isotope_count - 1> links_;
    std::array<BothWays, 3> whole_fusions_, alpha_fusions_;  ///< that leave one nucleus, and an α particle too
};

}  // namespace periastron
