/// The heat of ideal electrons and positrons at any degeneracy, from a table of their free energy (Timmes & Swesty
/// 2000).
///
/// The table holds only what the temperature adds to the free energy f per volume, so a small heat is not lost beside
/// the Fermi energy. It depends on D = ρ Y_e and on T, in cgs.
#pragma once

#include <vector>

#include "eos/heat.hpp"

namespace periastron {

class ElectronTable {
public:
    /// Nodes at even steps of the logarithm.
    struct Axis {
        double low, high;
        int count;

        [[nodiscard]] double step() const { return std::log(high / low) / (count - 1); }
        [[nodiscard]] double at(int node) const { return low * std::exp(node * step()); }
    };
    static constexpr Axis densities{1e-12, 1e16, 28 * 20 + 1};
    static constexpr Axis temperatures{1e3, 1e13, 10 * 40 + 1};

    /// Entry [i][j] is D^i T^j times the derivative of f that is of order i in D and j in T.
    template <class T>
    using NodeOf = std::array<std::array<T, 3>, 3>;
    using Node = NodeOf<double>;

    /// The weights of two neighbouring nodes' values and derivatives, in the interpolant and in its two derivatives.
    struct Place {
        std::array<int, lane_count> cell;
        std::array<std::array<Wide, 6>, 3> weights;

        Place(const Axis& axis, const Wide& logarithm);
    };

    /// The table at some densities. Beyond its ends they count as those.
    class Isochore {
    public:
        Isochore(const ElectronTable& table, const Wide& density);

        /// Per gram of D.
        [[nodiscard]] Heat heat(const Wide& log_temperature) const;

        Mask<double> is_beyond;

    private:
        const Node* nodes_;
        Wide density_;
        Place place_;
    };

    /// On the first call it is read from the user's cache, or else computed and left there.
    static const ElectronTable& shared();
    /// The nodes at one temperature, from Fermi–Dirac integrals.
    static std::vector<Node> isotherm(double temperature);

private:
    std::vector<Node> nodes_;  ///< by density, then temperature
};

}  // namespace periastron
