/// One slice of a spacetime with its gas, on Cartesian patches. Here G = c = 1, and lengths are in the run's units.
#pragma once

#include <optional>

#include "spacetime/initial_data.hpp"

namespace periastron {

struct AdmPatch {
    /// The centre of the first cell.
    Vec3d origin;
    double spacing = 0;
    mesh::Cell shape;
    /// By z, y, x and component. The metric has six components, or only ψ⁴. All of the gas may be left out.
    std::vector<double> lapse{}, shift{}, metric{}, curvature{}, density{}, pressure{}, velocity{};

    [[nodiscard]] mesh::Region cells() const { return {{}, shape}; }
    [[nodiscard]] std::size_t index_of(const mesh::Cell& cell) const {
        return (static_cast<std::size_t>(cell.z) * shape.y + cell.y) * shape.x + cell.x;
    }
    [[nodiscard]] Vec3d position_of(const mesh::Cell& cell) const { return origin + spacing * cell; }
    [[nodiscard]] Symmetric<double> metric_at(std::size_t index) const;
};

inline Vec3d vector_at(const std::vector<double>& values, std::size_t index) {
    return {values[3 * index], values[3 * index + 1], values[3 * index + 2]};
}

struct AdmData {
    std::vector<AdmPatch> patches;
    /// Whether only z > 0 counts, and the other side is its image.
    bool is_mirrored = false;
    double mass = 0;
    std::vector<Vec3d> stars{};  ///< near their densest points
    std::optional<Vec3d> hole{};
    double hole_mass = 0;
    /// Zero if they are not known.
    double angular_momentum = 0, orbital_frequency = 0;

    /// Each point is interpolated on the finest patch that has its cells. Beyond all, the fields fall as 1/r.
    [[nodiscard]] bssn::Beginning beginning() const;
};

}  // namespace periastron
