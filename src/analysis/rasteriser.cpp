// A particle costs the same whatever its size: it is drawn on the one of ever coarser grids where its radius is at most
// 16 pixels, and the grids are then refined into the picture. It is drawn a little narrower, by the blur of that.
#include "analysis/rasteriser.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "numerics/edge_polynomial.hpp"

namespace periastron {
namespace {

using Real = Lanes<float>;

constexpr int widest_radius = 16;
constexpr int most_levels = 200;
/// One task draws particles whose centres are in one tile, on a sheet that has room for all that they cover.
constexpr int tile_side = 64;
constexpr int sheet_margin = widest_radius + 1;
constexpr int sheet_side = tile_side + 2 * sheet_margin + lane_count;
constexpr std::size_t spots_in_task = 4096;

/// A particle on the grid of its level, where pixel centres are whole numbers.
struct Spot {
    double x = 0, y = 0;
    double radius_x = 0, radius_y = 0;
    double q2_across = 0;  ///< from the distance to a slice
    double amplitude = 0;  ///< for a slice, of the kernel; otherwise the sum over its pixels
    int level = 0;
};

/// The picture at a coarser level, with a border of one pixel.
struct Grid {
    int width, height;
    std::vector<double> values = std::vector<double>(static_cast<std::size_t>(width + 2) * (height + 2));
    std::size_t first_tile = 0;

    double& at(int column, int row) { return values[static_cast<std::size_t>(row + 1) * (width + 2) + column + 1]; }
    static int tiles_along(int pixels) { return (pixels + 2 * sheet_margin) / tile_side + 1; }
    [[nodiscard]] int tiles() const { return tiles_along(width) * tiles_along(height); }
    /// The column or row at which the sheet of a spot at this coordinate starts.
    static int corner(double at) {
        return static_cast<int>(at + sheet_margin) / tile_side * tile_side - 2 * sheet_margin;
    }

    /// Adds the next coarser grid, by the subdivision of quadratic B-splines: it keeps the sum and the sign.
    void add_refined(Grid& coarse) {
        parallel_tasks(height + 2, [&](std::size_t index) {
            const int row = static_cast<int>(index) - 1;
            const auto between_rows = [&](int column) {
                return 0.75 * coarse.at(column, row >> 1) + 0.25 * coarse.at(column, (row >> 1) + 2 * (row & 1) - 1);
            };
            for (int column = -1; column <= width; ++column)
                at(column, row) +=
                    0.75 * between_rows(column >> 1) + 0.25 * between_rows((column >> 1) + 2 * (column & 1) - 1);
        });
    }
};

struct Sheet {
    std::array<float, std::size_t{sheet_side} * sheet_side> values{};
    double unit = 0;  ///< the largest amplitude, which keeps the floats in range
    int level = 0, left = 0, bottom = 0;
};

class Painter {
public:
    Painter(const Kernel& kernel, const View& view)
        : view_(view),
          cuts_(view.slice && kernel.dimensions() == 3),
          deviation_(kernel.resolution() / 2),
          pixel_x_((view.right - view.left) / view.width),
          pixel_y_((view.top - view.bottom) / view.height),
          root_(root_of_footprint(kernel, !cuts_ && kernel.dimensions() == 3), 1e-3) {}

    [[nodiscard]] Spot spot_of(const Vec3d& position, double support, double weight) const {
        const int level =
            std::clamp(std::ilogb(support / (widest_radius * std::min(pixel_x_, pixel_y_))) + 1, 0, most_levels);
        const double fineness = std::ldexp(1.0, -level);
        const double blur = (1 - square(fineness)) / (4 * square(deviation_));
        // Where weight is to be kept, a spot is at least wide enough to cover a pixel's centre.
        const auto narrowed = [&](double pixel) {
            return std::clamp<double>(std::sqrt(std::max(square(fineness * support / pixel) - blur, 0.0)),
                                      cuts_ && level == 0 ? 1e-6 : 1, widest_radius);
        };
        Spot spot{fineness * (position.x - view_.left) / pixel_x_ - 0.5,
                  fineness * (position.y - view_.bottom) / pixel_y_ - 0.5, narrowed(pixel_x_), narrowed(pixel_y_)};
        spot.level = level;
        spot.amplitude = weight * square(fineness) / (pixel_x_ * pixel_y_);
        if (cuts_) {
            spot.q2_across = square((position.z - view_.slice.value_or(0)) / support);
            spot.amplitude /= support * spot.radius_x * spot.radius_y;
        }
        return spot;
    }

    [[gnu::flatten]] void draw(const Spot& spot, Sheet& sheet) const {
        const double reach = std::sqrt(1 - spot.q2_across);
        const auto first = [&](double at, double radius) { return static_cast<int>(std::ceil(at - reach * radius)); };
        const auto last = [&](double at, double radius) { return static_cast<int>(std::floor(at + reach * radius)); };
        const int left = first(spot.x, spot.radius_x);
        const int bottom = first(spot.y, spot.radius_y);
        const int vectors = (last(spot.x, spot.radius_x) - left + lane_count) / lane_count;
        const int rows = last(spot.y, spot.radius_y) - bottom + 1;

        std::array<Real, std::size_t{2 * widest_radius + 1} * (2 * widest_radius / lane_count + 1)> q2, stamp;
        const Real lane = Real::generate([](int i) { return i; });
        const auto step = static_cast<float>(1 / spot.radius_y);
        for (int k = 0; k < vectors; ++k) {
            const Real along = spot.q2_across + square((lane + (left + k * lane_count - spot.x)) * (1 / spot.radius_x));
            Real up = (bottom - spot.y) * step;
            for (int row = 0; row < rows; ++row, up += step) q2[k * rows + row] = min(along + square(up), 1);
        }
        root_.evaluate(q2.data(), vectors * rows, stamp.data());
        Real total = 0;
        for (Real& value : std::span(stamp).first(vectors * rows)) total += value = square(value);

        const Real factor = spot.amplitude / (sheet.unit * (cuts_ ? 1 : sum(total)));
        for (int k = 0; k < vectors; ++k) {
            float* pixels = &sheet.values[(bottom - sheet.bottom) * sheet_side + left - sheet.left + k * lane_count];
            for (int row = 0; row < rows; ++row, pixels += sheet_side)
                (Real::load(pixels) + factor * stamp[k * rows + row]).store(pixels);
        }
    }

private:
    /// The square root of the kernel, or of its integral along the line of sight, as a function of q². Squaring its fit
    /// keeps the faint edge positive and accurate.
    static Function root_of_footprint(const Kernel& kernel, bool integrates) {
        return [&kernel, integrates](double q2) {
            const auto along = [&](double z) { return kernel.value(std::sqrt(q2 + z * z)); };
            return std::sqrt(std::max(integrates ? 2 * integrate(along, 0, std::sqrt(1 - q2), 4) : along(0), 0.0));
        };
    }

    View view_;
    bool cuts_;
    double deviation_;
    double pixel_x_, pixel_y_;
    EdgePolynomial root_;
};

void check(std::span<const Vec3d> position, std::span<const double> support, std::span<const double> weight,
           const Kernel& kernel, const View& view) {
    if (support.size() != position.size() || weight.size() != position.size())
        throw InputError("positions, supports and weights must be equally many");
    const double area = (view.right - view.left) * (view.top - view.bottom);
    if (std::min(view.width, view.height) < 1 || !(view.right > view.left) || !(area > 0) ||
        !is_finite(area + view.slice.value_or(0)))
        throw InputError("a picture needs at least one pixel, and a finite extent that runs from low to high");
    if (std::max(view.width, view.height) > 1 << 15) throw InputError("a picture has at most 32768 pixels a side");
    if (kernel.dimensions() < 2) throw InputError("gas in one dimension has no picture");
    for (std::size_t a = 0; a < position.size(); ++a) {
        if (!is_finite(position[a]) || !(support[a] > 0) || !is_finite(support[a] + weight[a]))
            throw InputError("particle {} needs a finite position and weight, and a positive support", a);
    }
}

void add_sheet(const Sheet& sheet, Grid& grid) {
    for (int row = std::max(sheet.bottom, -1); row < std::min(sheet.bottom + sheet_side, grid.height + 1); ++row) {
        for (int column = std::max(sheet.left, -1); column < std::min(sheet.left + sheet_side, grid.width + 1);
             ++column)
            grid.at(column, row) += sheet.unit * sheet.values[(row - sheet.bottom) * sheet_side + column - sheet.left];
    }
}

}  // namespace

std::vector<double> rasterise(std::span<const Vec3d> position, std::span<const double> support,
                              std::span<const double> weight, const Kernel& kernel, const View& view) {
    check(position, support, weight, kernel, view);
    const Painter painter(kernel, view);
    std::vector<Spot> spots(position.size());
    parallel_for(spots.size(), [&](std::size_t a) { spots[a] = painter.spot_of(position[a], support[a], weight[a]); });

    std::vector<Grid> grids{{view.width, view.height}};
    std::vector<std::vector<std::uint32_t>> tiles(grids[0].tiles());
    for (std::uint32_t a = 0; a < spots.size(); ++a) {
        const Spot& spot = spots[a];
        while (std::ssize(grids) <= spot.level) {
            grids.push_back({(grids.back().width + 1) / 2, (grids.back().height + 1) / 2});
            grids.back().first_tile = tiles.size();
            tiles.resize(tiles.size() + grids.back().tiles());
        }
        const Grid& grid = grids[spot.level];
        const bool is_seen = spot.x + spot.radius_x > -1 && spot.x - spot.radius_x < grid.width &&
                             spot.y + spot.radius_y > -1 && spot.y - spot.radius_y < grid.height;
        if (!is_seen || spot.q2_across >= 1 || spot.amplitude == 0) continue;
        const auto tile = [](double at) { return static_cast<int>(at + sheet_margin) / tile_side; };
        tiles[grid.first_tile + tile(spot.y) * Grid::tiles_along(grid.width) + tile(spot.x)].push_back(a);
    }

    std::vector<std::span<const std::uint32_t>> tasks;
    for (const std::span<const std::uint32_t> tile : tiles) {
        for (std::size_t first = 0; first < tile.size(); first += spots_in_task)
            tasks.push_back(tile.subspan(first, std::min(spots_in_task, tile.size() - first)));
    }
    const auto draw_sheet = [&](std::size_t i) {
        const FlushSubnormals flush;
        const Spot& any = spots[tasks[i][0]];
        Sheet sheet{.level = any.level, .left = Grid::corner(any.x), .bottom = Grid::corner(any.y)};
        for (const std::uint32_t a : tasks[i]) sheet.unit = std::max(sheet.unit, std::abs(spots[a].amplitude));
        for (const std::uint32_t a : tasks[i]) painter.draw(spots[a], sheet);
        return sheet;
    };
    parallel_in_order(tasks.size(), draw_sheet,
                      [&](std::size_t, const Sheet& sheet) { add_sheet(sheet, grids[sheet.level]); });

    for (std::size_t level = grids.size() - 1; level > 0; --level) grids[level - 1].add_refined(grids[level]);
    std::vector<double> image;
    image.reserve(static_cast<std::size_t>(view.width) * view.height);
    for (int row = 0; row < view.height; ++row)
        std::copy_n(&grids[0].at(0, row), view.width, std::back_inserter(image));
    return image;
}

}  // namespace periastron
