/// From the nested levels to any points.
#pragma once

#include "mesh/hermite.hpp"
#include "mesh/hierarchy.hpp"

namespace periastron::mesh {

class Sampler {
public:
    /// Collective. Fetches the first `variables` about each point from the finest level that holds its stencil.
    void load(const Hierarchy& hierarchy, std::span<const Vec3d> points, int variables);

    /// At up to `lane_count` of those points, from `first` on. Only the first `sloped` variables get derivatives.
    /// Beyond the mesh they fall as 1/r. With the `variances` of all points, they are the means over such clouds.
    template <int Derivatives>
    void sample(std::size_t first, std::span<Sample<Derivatives>> results, int sloped,
                std::span<const double> variances = {}) const;

    /// How many of the points lie beyond the mesh.
    [[nodiscard]] std::size_t beyond() const { return beyond_; }

private:
    /// Cells of one box.
    struct Window {
        int level = 0;
        double spacing = 0;
        Region box{};  ///< with its images
        Grid grid;
        PackedCells packed;
    };
    struct Place {
        Vec3d position;  ///< in cells of the window, from the centre of cell zero
        double scale;    ///< by which the point was moved toward the origin
        std::uint32_t window;
        bool is_mirrored;
    };

    [[nodiscard]] Place locate(Vec3d point, Symmetry symmetry) const;

    std::vector<Window> windows_;  ///< the finest first
    std::vector<Place> places_;
    int packs_ = 0;       ///< of a cell
    SampleRow mirror_{};  ///< the sign of each variable there
    std::size_t beyond_ = 0;
};

}  // namespace periastron::mesh
