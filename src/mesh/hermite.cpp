#include "mesh/hermite.hpp"

#include "base/parallel.hpp"

namespace periastron::mesh {

void PackedCells::assign(const Grid& grid) {
    cells_ = grid.cells();
    packs_ = (grid.variables() + pack_size - 1) / pack_size;
    Pack* const packs = memory_.with_room_for(cells_.size() * packs_);
    const auto transpose_plane = [&](std::size_t plane) {
        for (int pack = 0; pack < packs_; ++pack) {
            std::array<std::ptrdiff_t, pack_size> offsets;
            for (int lane = 0; lane < pack_size; ++lane)
                offsets[lane] = std::min(pack * pack_size + lane, grid.variables() - 1) * grid.row_length();
            Pack* next = packs + pack * cells_.size() + plane * plane_of(cells_, 0).size();
            for_each_row(plane_of(cells_, plane), [&](const Cell& cell, int length) {
                const double* const row = grid.at(cell);
                for (int x = 0; x < length; ++x, ++next) {
                    for (int lane = 0; lane < pack_size; ++lane)
                        reinterpret_cast<double*>(next)[lane] = row[offsets[lane] + x];
                }
            });
        }
    };
    parallel_for(cells_.extent().z, transpose_plane, hermite_width);
}

Interpolant::Interpolant(const Grid& grid, double spacing, const Vec3d& origin) : spacing_(spacing), origin_(origin) {
    cells_.assign(grid);
}

Vec3d Interpolant::nearest(Vec3d point) const {
    constexpr double margin = hermite_width / 2.0 - 0.499;
    for (int axis = 0; axis < 3; ++axis) {
        point[axis] = std::fmin(std::fmax(point[axis], origin_[axis] + spacing_ * (cells_.cells().low[axis] + margin)),
                                origin_[axis] + spacing_ * (cells_.cells().high[axis] - margin));
    }
    return point;
}

template <int Derivatives>
Sample<Derivatives> Interpolant::at(const Vec3d& point) const {
    const double rate = 1 / spacing_;
    const SampleStencil<Derivatives> stencil(rate * (nearest(point) - origin_) - Vec3d{0.5, 0.5, 0.5},
                                             {rate, rate, rate});
    Sample<Derivatives> sample{};
    for (int pack = 0; pack < cells_.packs(); ++pack) {
        const auto rows = stencil.apply(cells_, pack);
        for (std::size_t k = 0; k < rows.size(); ++k) rows[k].store(&sample[k][pack * pack_size]);
    }
    return sample;
}

template Sample<0> Interpolant::at<0>(const Vec3d&) const;
template Sample<1> Interpolant::at<1>(const Vec3d&) const;

}  // namespace periastron::mesh
