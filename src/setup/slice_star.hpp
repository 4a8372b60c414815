/// The particles of a star that is given on a patch of initial data.
///
/// They are placed like those of a TOV star, in a static metric that holds gas at rest in the star's shape: its lapse
/// is 1/h, and its volume element √γ W. Outside the star there is no h, so the slowly varying αh is continued by a fit.
#pragma once

#include "numerics/polynomial_fit.hpp"
#include "setup/tov_particles.hpp"
#include "spacetime/adm_data.hpp"

namespace periastron {

/// The state without heat. For an ideal gas or a polytrope it is the isentrope of this K.
std::shared_ptr<const ColdMatter> cold_matter_of(const std::shared_ptr<const EquationOfState>& eos, double k);

class SliceStar {
public:
    /// The data must outlive it. Throws an InputError if they do not hold all of the star; `source` starts its message.
    SliceStar(const AdmData& data, std::size_t index, const UnitSystem& units, std::string source);

    [[nodiscard]] double baryon_mass() const { return baryon_mass_; }
    /// The distance of its farthest gas from its centre.
    [[nodiscard]] double radius() const { return norm(cells_.back().offset); }

    /// Throws an InputError unless its pressure is that of this matter.
    void require_matter(const std::shared_ptr<const EquationOfState>& eos) const;
    /// Collective. With their densities and velocities.
    [[nodiscard]] Particles place(const TovPlacement& placement, const Physics& physics, Workshop& workshop) const;

private:
    /// With gas. The density and the pressure are in the run's units.
    struct FilledCell {
        Vec3d offset;
        std::size_t index;
        double side;  ///< -1 for an image
        double mass, density, pressure;
    };

    void collect_cells(const AdmData& data);
    /// The matter's K, if it has a single exponent.
    [[nodiscard]] double polytropic_constant(const EquationOfState& eos) const;
    /// To `value(cell)`, by the offset over the radius.
    [[nodiscard]] Quartic fit(const std::function<double(const FilledCell&)>& value) const;
    [[nodiscard]] std::shared_ptr<const Metric> holding_metric(const ColdMatter& matter,
                                                               const Vec3<Quartic>& velocity) const;
    [[nodiscard]] Particles first_particles(const TovPlacement& placement, const EquationOfState& eos) const;

    const AdmPatch* patch_ = nullptr;
    std::size_t index_;
    Vec3d centre_;
    bool is_mirrored_;
    UnitSystem units_;
    std::string source_;
    std::vector<FilledCell> cells_;  ///< from the centre outward
    double baryon_mass_ = 0;
};

}  // namespace periastron
