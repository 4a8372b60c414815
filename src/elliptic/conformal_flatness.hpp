/// Einstein's equations for a conformally flat metric on a maximal slice, in the form of Cordero-Carrión et al. (2009),
/// which has one solution. Here G = c = 1.
///
/// With γ_ij = ψ⁴ δ_ij, K_ij = Â_ij/ψ² and Â = LX, each of ψ, αψ, X and β obeys Poisson's equation. A hole is a
/// puncture: its singular parts are known, and the mesh has the rest (Kyutoku, Shibata & Taniguchi 2009).
#pragma once

#include <optional>

#include "mesh/differences.hpp"
#include "mesh/multigrid.hpp"
#include "spacetime/tensors.hpp"

namespace periastron::conformal {

/// Where each starts. The mesh holds the differences from flat space.
namespace variable {
inline constexpr int psi = 0;
inline constexpr int lapse_psi = 1;
inline constexpr int shift = 2;
inline constexpr int potential = 5;  ///< X
inline constexpr int count = 8;
inline constexpr std::uint32_t odd = 0b100U << shift | 0b100U << potential;
}  // namespace variable

/// Where each density of the gas starts. They are those per coordinate volume.
namespace gas {
inline constexpr int mass = 0;      ///< N
inline constexpr int energy = 1;    ///< ψ⁶ ρ
inline constexpr int momentum = 2;  ///< ψ⁶ j_i
inline constexpr int stress = 5;    ///< ψ⁶ s, the trace
inline constexpr int count = 6;
inline constexpr std::uint32_t odd = 0b100U << momentum;
}  // namespace gas

/// Fills in the variables.
inline mesh::Nesting nesting_for(mesh::Nesting nesting) {
    nesting.variables = variable::count;
    nesting.odd = variable::odd;
    return nesting;
}

/// Collective. That of the last cycle's sources, without a hole's own.
double adm_mass_of(const mesh::Multigrid& multigrid);

struct Puncture {
    Vec3d position;
    double mass = 0;        ///< it adds this over 2r to ψ
    double lapse_mass = 0;  ///< and takes this over 2r from αψ
    Vec3d momentum{}, spin{};
};

/// The metric at a point, or on a pack of cells.
template <class T>
struct Fields {
    T psi, lapse_psi;
    Vec3<T> shift;

    /// `value(index)` gives what the mesh holds.
    template <class Value>
    HWY_INLINE static Fields regular(Value value) {
        return {1 + value(variable::psi), 1 + value(variable::lapse_psi),
                tensors::vector_of([&](int i) { return value(variable::shift + i); })};
    }
    template <class Value>
    HWY_INLINE static Fields of(Value value, const Vec3<T>& position, const std::optional<Puncture>& hole) {
        Fields fields = regular(value);
        if (!hole) return fields;
        const T half = 0.5 / norm(position - hole->position);
        fields.psi += hole->mass * half;
        fields.lapse_psi -= hole->lapse_mass * half;
        return fields;
    }
    [[nodiscard]] T lapse() const { return lapse_psi / psi; }
};

/// The equations on one grid that has two ghosts.
class Equations {
public:
    Equations(const mesh::Grid& grid, double spacing, const std::optional<Puncture>& hole)
        : grid_(grid), spacing_(spacing), differences_(grid, spacing), hole_(hole) {}

    /// On the pack of cells from this one on.
    [[nodiscard]] Fields<Pack> fields(const mesh::Cell& cell) const;
    /// Â_ij, with Bowen and York's part.
    [[nodiscard]] Symmetric<Pack> curvature(const mesh::Cell& cell) const;

    /// The right-hand sides on all cells. `densities` is null in vacuum, and else has some of the rows.
    void find_sources(const mesh::Grid* densities, mesh::Grid& sources) const;

private:
    [[nodiscard]] Vec3<Pack> gradient(const mesh::Cell& cell, int index) const;
    [[nodiscard]] Vec3<Pack> gradient_of_divergence(const mesh::Cell& cell, int first) const;
    [[nodiscard]] std::array<Pack, variable::count> sources_at(const mesh::Cell& cell,
                                                               const mesh::Grid* densities) const;

    const mesh::Grid& grid_;
    double spacing_;
    mesh::Differences<4> differences_;
    std::optional<Puncture> hole_;
};

}  // namespace periastron::conformal
