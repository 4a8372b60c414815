#include "mesh/sampler.hpp"

#include "base/subset.hpp"

namespace periastron::mesh {
namespace {

/// 24 times the coefficients of the six cells' weights, by the power of t. They are padded to a whole number of packs.
constexpr std::array<std::array<double, 8>, 6> hermite{{{0, 0, 24, 0, 0, 0},
                                                        {2, -16, 0, 16, -2, 0},
                                                        {-1, 16, -30, 16, -1, 0},
                                                        {-9, 39, -70, 66, -33, 7},
                                                        {13, -64, 126, -124, 61, -12},
                                                        {-5, 25, -50, 50, -25, 5}}};

/// Along one axis, for the value and for each derivative.
template <int Derivatives>
using AxisWeights = std::array<std::array<double, 8>, Derivatives + 1>;

/// `rate` is dt/dx.
template <int Derivatives>
HWY_INLINE AxisWeights<Derivatives> hermite_weights(double t, double rate) {
    using Eight = Lanes<double, 8>;
    Eight value = 0;
    Eight slope = 0;
    Eight half_bend = 0;
    for (int power = 5; power >= 0; --power) {
        half_bend = half_bend * t + slope;
        slope = slope * t + value;
        value = value * t + Eight::load(hermite[power].data());
    }
    const std::array all{1.0 / 24 * value, rate / 24 * slope, rate * rate / 12 * half_bend};
    AxisWeights<Derivatives> weights;
    for (int order = 0; order <= Derivatives; ++order) all[order].store(weights[order].data());
    return weights;
}

/// How often each row of a sample is differentiated by x, y and z.
constexpr std::array<Cell, 10> derivative_orders{
    {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {2, 0, 0}, {1, 1, 0}, {1, 0, 1}, {0, 2, 0}, {0, 1, 1}, {0, 0, 2}}};

/// Sums one pack of variables over the stencil, an axis at a time.
template <int Derivatives, class Weights>
HWY_INLINE auto contract(const Pack* corner, const Vec3<std::ptrdiff_t>& strides, const Weights& weights) {
    const auto& [along_x, along_y, along_z] = weights;
    constexpr int rows = std::tuple_size_v<Sampler::Sample<Derivatives>>;
    std::array<Pack, rows> total{};
    for (int z = 0; z < Sampler::width; ++z) {
        std::array<std::array<Pack, Derivatives + 1>, Derivatives + 1> plane{};
#pragma GCC unroll 6
        for (int y = 0; y < Sampler::width; ++y) {
            const Pack* const row = corner + z * strides.z + y * strides.y;
            for (int i = 0; i <= Derivatives; ++i) {
                Pack line = along_x[i][0] * row[0];
                for (int x = 1; x < Sampler::width; ++x) line += along_x[i][x] * row[x];
                for (int j = 0; i + j <= Derivatives; ++j) plane[i][j] += along_y[j][y] * line;
            }
        }
        for (int k = 0; k < rows; ++k) {
            const auto [i, j, by_z] = derivative_orders[k];
            total[k] += along_z[by_z][z] * plane[i][j];
        }
    }
    return total;
}

Vec3<std::ptrdiff_t> strides_of(const Region& cells) {
    return {1, cells.extent().x, std::ptrdiff_t{cells.extent().x} * cells.extent().y};
}

Cell cell_below(const Vec3d& position) {
    return convert<int>(Vec3d{std::floor(position.x), std::floor(position.y), std::floor(position.z)});
}

}  // namespace

Region Sampler::Place::stencil() const {
    const Cell cell = cell_below(position);
    return Region{cell, cell + Cell{2, 2, 2}}.grown(2);
}

Sampler::Place Sampler::locate(Vec3d point, Symmetry symmetry) const {
    Place place{{}, 1, 0, symmetry == Symmetry::equatorial && point.z < 0};
    if (place.is_mirrored) point.z = -point.z;
    const Window& coarsest = windows_.back();
    const double edge = coarsest.spacing * (coarsest.box.high.x - width / 2.0);
    const double farthest = std::max({std::abs(point.x), std::abs(point.y), std::abs(point.z)});
    if (!(farthest <= edge)) {
        place.scale = edge / farthest;
        point = is_finite(point) ? place.scale * point : Vec3d{};
    }
    for (;; ++place.window) {
        const Window& window = windows_[place.window];
        place.position = 1 / window.spacing * point - Vec3d{0.5, 0.5, 0.5};
        if (&window == &coarsest || window.box.holds(place.stencil())) return place;
    }
}

void Sampler::load(const Hierarchy& hierarchy, std::span<const Vec3d> points, int variables) {
    std::size_t count = 0;
    for (int level = hierarchy.finest(); level >= 0; --level) {
        const Layout& layout = hierarchy.layout(level);
        for (const Region& box : layout.boxes) {
            windows_.resize(std::max(windows_.size(), ++count));
            Window& window = windows_[count - 1];
            std::tie(window.level, window.spacing, window.box) =
                std::tuple{level, layout.spacing, layout.with_images(box)};
        }
    }
    windows_.resize(count);
    packs_ = (variables + pack_size - 1) / pack_size;
    const View coarsest = hierarchy.view(0);
    for (int variable = 0; variable < most_variables; ++variable)
        mirror_[variable] = coarsest.is_odd(variable) ? -1 : 1;

    places_.resize(points.size());
    const auto bounds = Subset(points.size()).map_blocks([&](const Block& block) {
        std::vector<Region> needed(count);
        for (std::size_t i = block.begin; i < block.end; ++i) {
            const Place& place = places_[i] = locate(points[i], hierarchy.nesting().symmetry);
            needed[place.window] = needed[place.window] | place.stencil();
        }
        return needed;
    });
    beyond_ = std::ranges::count_if(places_, [](const Place& place) { return place.scale != 1; });

    for (std::size_t w = 0; w < count; ++w) {
        Region cells{};
        for (const std::vector<Region>& needed : bounds) cells = cells | needed[w];
        Window& window = windows_[w];
        window.grid.reshape(cells, variables);
        gather(hierarchy.view(window.level), std::array{Request{cells, &window.grid}});
        Pack* const packs = window.packs.with_room_for(cells.size() * packs_);
        const auto transpose_plane = [&](std::size_t plane) {
            for (int pack = 0; pack < packs_; ++pack) {
                std::array<std::ptrdiff_t, pack_size> offsets;
                for (int lane = 0; lane < pack_size; ++lane)
                    offsets[lane] = std::min(pack * pack_size + lane, variables - 1) * window.grid.row_length();
                Pack* next = packs + pack * cells.size() + plane * plane_of(cells, 0).size();
                for_each_row(plane_of(cells, plane), [&](const Cell& cell, int length) {
                    const double* const row = window.grid.at(cell);
                    for (int x = 0; x < length; ++x, ++next) {
                        for (int lane = 0; lane < pack_size; ++lane)
                            reinterpret_cast<double*>(next)[lane] = row[offsets[lane] + x];
                    }
                });
            }
        };
        parallel_for(cells.extent().z, transpose_plane, width);
    }
}

template <int Derivatives>
void Sampler::sample(std::size_t first, std::span<Sample<Derivatives>> results, int sloped) const {
    std::array<std::array<AxisWeights<Derivatives>, 3>, lane_count> weights;
    std::array<const Pack*, lane_count> corners;
    for (std::size_t i = 0; i < results.size(); ++i) {
        const Place& place = places_[first + i];
        const Window& window = windows_[place.window];
        const Region& cells = window.grid.cells();
        corners[i] = window.packs.data() + dot(strides_of(cells), place.stencil().low - cells.low);
        const Vec3d t = place.position - cell_below(place.position);
        const double rate = place.scale / window.spacing;
        weights[i] = {hermite_weights<Derivatives>(t.x, rate), hermite_weights<Derivatives>(t.y, rate),
                      hermite_weights<Derivatives>(t.z, place.is_mirrored ? -rate : rate)};
    }
    // A pack at a time, since neighbours share most of their cells, and those of one pack fit in the fastest cache.
    for (int pack = 0; pack < packs_; ++pack) {
        const int variable = pack * pack_size;
        for (std::size_t i = 0; i < results.size(); ++i) {
            const Place& place = places_[first + i];
            const Region& cells = windows_[place.window].grid.cells();
            const Pack* const corner = corners[i] + pack * cells.size();
            const Pack factor = place.scale * (place.is_mirrored ? Pack::load(&mirror_[variable]) : 1);
            const auto keep = [&](const auto& rows) {
                for (std::size_t k = 0; k < rows.size(); ++k) (factor * rows[k]).store(&results[i][k][variable]);
            };
            variable < sloped ? keep(contract<Derivatives>(corner, strides_of(cells), weights[i]))
                              : keep(contract<0>(corner, strides_of(cells), weights[i]));
        }
    }
}

template void Sampler::sample<1>(std::size_t, std::span<Sample<1>>, int) const;
template void Sampler::sample<2>(std::size_t, std::span<Sample<2>>, int) const;

}  // namespace periastron::mesh
