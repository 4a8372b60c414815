/// Quintic Hermite interpolation (Rosswog & Diener 2021). The derivatives at the cells are centred differences of
/// fourth order, so it takes 6³ cells, is exact to degree four and has two continuous derivatives.
#pragma once

#include "mesh/cloud.hpp"
#include "mesh/grid.hpp"

namespace periastron::mesh {

inline constexpr int most_sampled = 24;
inline constexpr int hermite_width = 6;

/// The variables, or one derivative of each.
using SampleRow = std::array<double, most_sampled>;
/// The values, then the derivatives by x, y and z, then by xx, xy, xz, yy, yz and zz.
template <int Derivatives>
using Sample = std::array<SampleRow, std::array{1, 4, 10}[Derivatives]>;

inline Cell cell_below(const Vec3d& position) {
    return convert<int>(Vec3d{std::floor(position.x), std::floor(position.y), std::floor(position.z)});
}

/// For a position in cells, from the centre of cell zero.
inline Region stencil_about(const Vec3d& position) {
    const Cell cell = cell_below(position);
    return Region{cell, cell + Cell{2, 2, 2}}.grown(2);
}

/// A grid with the variables on the lanes: first one pack for each cell, then the next.
class PackedCells {
public:
    void assign(const Grid& grid);

    [[nodiscard]] const Region& cells() const { return cells_; }
    /// Of a cell.
    [[nodiscard]] int packs() const { return packs_; }
    [[nodiscard]] Vec3<std::ptrdiff_t> strides() const {
        return {1, cells_.extent().x, std::ptrdiff_t{cells_.extent().x} * cells_.extent().y};
    }
    [[nodiscard]] const Pack* at(const Cell& cell, int pack) const {
        return memory_.data() + dot(strides(), cell - cells_.low) + pack * cells_.size();
    }

private:
    Region cells_{};
    int packs_ = 0;
    Packs memory_;
};

/// The weights of the cells about one position.
template <int Derivatives>
class SampleStencil {
public:
    SampleStencil() = default;
    /// The position is in cells, and `rates` are its derivatives by the coordinates.
    HWY_INLINE SampleStencil(const Vec3d& position, const Vec3d& rates) : corner_(stencil_about(position).low) {
        const Vec3d t = position - cell_below(position);
        for (int axis = 0; axis < 3; ++axis) weights_[axis] = along_axis(t[axis], rates[axis]);
    }
    /// In place of that, the mean over a cloud whose variance is in cells squared.
    HWY_INLINE SampleStencil(const Vec3d& position, const Vec3d& rates, double variance)
        : corner_(stencil_about(position).low) {
        const Vec3d t = position - cell_below(position);
        for (int axis = 0; axis < 3; ++axis) {
            const CloudShape<double> shape(t[axis], variance);
            shape.weights().store(weights_[axis][0].data());
            if constexpr (Derivatives > 0) (rates[axis] * shape.slopes()).store(weights_[axis][1].data());
            if constexpr (Derivatives > 1) (square(rates[axis]) * shape.bends()).store(weights_[axis][2].data());
        }
    }

    /// One pack of variables of each row of a sample, summed an axis at a time.
    template <int Wanted = Derivatives>
    [[nodiscard]] HWY_INLINE auto apply(const PackedCells& cells, int pack) const {
        const auto& [along_x, along_y, along_z] = weights_;
        const Pack* const corner = cells.at(corner_, pack);
        const Vec3<std::ptrdiff_t> strides = cells.strides();
        constexpr int rows = std::tuple_size_v<Sample<Wanted>>;
        std::array<Pack, rows> total{};
        for (int z = 0; z < hermite_width; ++z) {
            std::array<std::array<Pack, Wanted + 1>, Wanted + 1> plane{};
#pragma GCC unroll 6
            for (int y = 0; y < hermite_width; ++y) {
                const Pack* const row = corner + z * strides.z + y * strides.y;
                for (int i = 0; i <= Wanted; ++i) {
                    Pack line = along_x[i][0] * row[0];
                    for (int x = 1; x < hermite_width; ++x) line += along_x[i][x] * row[x];
                    for (int j = 0; i + j <= Wanted; ++j) plane[i][j] += along_y[j][y] * line;
                }
            }
            for (int k = 0; k < rows; ++k) {
                const auto [i, j, by_z] = orders[k];
                total[k] += along_z[by_z][z] * plane[i][j];
            }
        }
        return total;
    }

private:
    /// For the value and for each derivative.
    using AxisWeights = std::array<std::array<double, 8>, Derivatives + 1>;

    /// 24 times the coefficients of the six cells' weights, by the power of t. They are padded to whole packs.
    static constexpr std::array<std::array<double, 8>, 6> coefficients{{{0, 0, 24, 0, 0, 0},
                                                                        {2, -16, 0, 16, -2, 0},
                                                                        {-1, 16, -30, 16, -1, 0},
                                                                        {-9, 39, -70, 66, -33, 7},
                                                                        {13, -64, 126, -124, 61, -12},
                                                                        {-5, 25, -50, 50, -25, 5}}};
    /// How often each row of a sample is differentiated by x, y and z.
    static constexpr std::array<Cell, 10> orders{
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {2, 0, 0}, {1, 1, 0}, {1, 0, 1}, {0, 2, 0}, {0, 1, 1}, {0, 0, 2}}};

    HWY_INLINE static AxisWeights along_axis(double t, double rate) {
        using Eight = Lanes<double, 8>;
        Eight value = 0;
        Eight slope = 0;
        Eight half_bend = 0;
        for (int power = 5; power >= 0; --power) {
            half_bend = half_bend * t + slope;
            slope = slope * t + value;
            value = value * t + Eight::load(coefficients[power].data());
        }
        const std::array all{1.0 / 24 * value, rate / 24 * slope, rate * rate / 12 * half_bend};
        AxisWeights weights;
        for (int order = 0; order <= Derivatives; ++order) all[order].store(weights[order].data());
        return weights;
    }

    Cell corner_;
    std::array<AxisWeights, 3> weights_;
};

/// One grid that this rank has whole, to be read at any point and from any thread.
class Interpolant {
public:
    /// `origin` is the corner of cell zero.
    Interpolant(const Grid& grid, double spacing, const Vec3d& origin = {});

    [[nodiscard]] double spacing() const { return spacing_; }
    /// The nearest point that has all its cells.
    [[nodiscard]] Vec3d nearest(Vec3d point) const;
    /// At that point.
    template <int Derivatives>
    [[nodiscard]] Sample<Derivatives> at(const Vec3d& point) const;

private:
    PackedCells cells_;
    double spacing_;
    Vec3d origin_;
};

}  // namespace periastron::mesh
