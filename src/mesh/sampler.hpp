/// From the mesh to any point, by quintic Hermite interpolation (Rosswog & Diener 2021). The derivatives at the cells
/// are centred differences of fourth order, so it takes 6³ cells, is exact to degree four and has two continuous
/// derivatives.
#pragma once

#include "mesh/hierarchy.hpp"

namespace periastron::mesh {

class Sampler {
public:
    static constexpr int most_variables = 24;
    static constexpr int width = 6;

    /// The variables, or one derivative of each.
    using Row = std::array<double, most_variables>;
    /// The values, then the derivatives by x, y and z, then by xx, xy, xz, yy, yz and zz.
    template <int Derivatives>
    using Sample = std::array<Row, std::array{1, 4, 10}[Derivatives]>;

    /// Collective. Fetches the first `variables` about each point from the finest level that holds its stencil.
    void load(const Hierarchy& hierarchy, std::span<const Vec3d> points, int variables);

    /// At up to `lane_count` of those points, from `first` on. Only the first `sloped` variables get derivatives.
    /// Beyond the mesh they fall as 1/r.
    template <int Derivatives>
    void sample(std::size_t first, std::span<Sample<Derivatives>> results, int sloped) const;

    /// How many of the points lie beyond the mesh.
    [[nodiscard]] std::size_t beyond() const { return beyond_; }

private:
    /// Cells of one box. The packs hold several variables of a cell: first one pack for each cell, then the next.
    struct Window {
        int level = 0;
        double spacing = 0;
        Region box{};  ///< with its images
        Grid grid;
        Packs packs;
    };
    struct Place {
        Vec3d position;  ///< in cells of the window, from the centre of cell zero
        double scale;    ///< by which the point was moved toward the origin
        std::uint32_t window;
        bool is_mirrored;

        [[nodiscard]] Region stencil() const;
    };

    [[nodiscard]] Place locate(Vec3d point, Symmetry symmetry) const;

    std::vector<Window> windows_;  ///< the finest first
    std::vector<Place> places_;
    int packs_ = 0;  ///< of a cell
    Row mirror_{};   ///< the sign of each variable there
    std::size_t beyond_ = 0;
};

}  // namespace periastron::mesh
