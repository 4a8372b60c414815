/// From particles to the mesh: as clouds, or by local regression with order detection (Rosswog, Torsello & Diener
/// 2023).
///
/// The weights of a regression are volumes times a product of cubic splines. Each cell takes the highest order that its
/// particles outnumber twice and fix, and that keeps the second density positive and near their range. Where they do
/// not surround the cell, that is blended into the plain sum, which spreads no mass into the vacuum.
#pragma once

#include "base/precision.hpp"
#include "mesh/gather.hpp"

namespace periastron::mesh {

struct Carrier {
    static constexpr int densities = 12;

    Vec3d position;
    double volume;
    std::array<double, densities> density;  ///< the first is that of its mass
    double variance = 0;                    ///< along an axis, as a cloud
};

/// The densities of a star are not far from one in this unit, if G = c = 1.
inline double density_unit(const Layout& layout) { return 1 / square(layout.spacing); }

class Deposit {
public:
    /// In place of an order: the plain sum everywhere, and clouds.
    static constexpr int plain = -1, clouds = -2;

    /// `odd` is as in a `View`.
    Deposit(Precision precision, std::uint32_t odd) : precision_(precision), odd_(odd) {}

    /// Collective. The carriers of all ranks, one rank after another, must be in an order that does not depend on the
    /// ranks. With an equatorial symmetry the mesh gets the mean of them and their images. The `hidden` cells may lack
    /// some.
    void run(const Layout& layout, std::span<const Carrier> carriers, int highest_order,
             std::span<const Region> hidden = {});

    /// Of a patch of this rank. It has whole rows, and only those that may have matter.
    [[nodiscard]] const Grid& densities(std::size_t patch) const { return pieces_[patch]; }
    /// The mass that the level has got over that of the plain sum, which is the particles' own.
    [[nodiscard]] double mass_ratio() const { return mass_ratio_; }

private:
    Precision precision_;
    std::uint32_t odd_;
    Pieces pieces_;
    double mass_ratio_ = 1;
};

}  // namespace periastron::mesh
