#include "analysis/rasteriser.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "numerics/calculus.hpp"

namespace periastron {
namespace {

/// The rows of the picture that one task draws.
constexpr int band_height = 32;
/// A particle with a radius below this many pixels is sampled too coarsely to keep its weight unaided.
constexpr double coarse_radius = 5;

/// The kernel, or its integral along the line of sight, as a table in q², so that a pixel needs no square root.
class Footprint {
public:
    Footprint(const Kernel& kernel, bool integrates) {
        for (int i = 0; i < size; ++i) {
            const double q2 = static_cast<double>(i) / size;
            const auto along = [&](double z) { return kernel.value(std::sqrt(q2 + z * z)); };
            table_[i] = integrates ? 2 * integrate(along, 0, std::sqrt(1 - q2), 4) : along(0);
        }
    }

    double operator()(double q2) const {
        const double at = std::min(q2, 1.0) * size;
        const int i = static_cast<int>(at);
        return table_[i] + (at - i) * (table_[i + 1] - table_[i]);
    }

private:
    static constexpr int size = 1024;
    std::array<double, size + 2> table_{};
};

/// A particle in the picture's coordinates, in which pixel centres are whole numbers.
struct Spot {
    double x, y;
    double radius_x, radius_y;
    double q2_across;  ///< from the distance to a slice
    double amplitude;

    /// Calls `visit(column, row, q²)` for the pixels under the spot, within the given ends.
    template <class Visit>
    void for_each_pixel(double first_column, double last_column, double first_row, double last_row, Visit visit) const {
        const auto up = [](double at, double least) { return static_cast<int>(std::max(std::ceil(at), least)); };
        const auto down = [](double at, double most) { return static_cast<int>(std::min(std::floor(at), most)); };
        const double step = 1 / radius_x;
        for (int row = up(y - radius_y, first_row), end = down(y + radius_y, last_row); row <= end; ++row) {
            const double q2 = q2_across + square((row - y) / radius_y);
            const double half = radius_x * std::sqrt(std::max(1 - q2, 0.0));
            for (int column = up(x - half, first_column), last = down(x + half, last_column); column <= last;
                 ++column) {
                visit(column, row, q2 + square((column - x) * step));
            }
        }
    }
};

}  // namespace

std::vector<double> rasterise(std::span<const Vec3d> position, std::span<const double> support,
                              std::span<const double> weight, const Kernel& kernel, const View& view) {
    if (support.size() != position.size() || weight.size() != position.size()) {
        throw InputError("positions, supports and weights must be equally many");
    }
    if (view.width < 1 || view.height < 1 || !(view.right > view.left) || !(view.top > view.bottom)) {
        throw InputError("a picture needs at least one pixel, and its extent must run from low to high");
    }
    if (kernel.dimensions() < 2) throw InputError("gas in one dimension has no picture");
    const bool cuts = view.slice && kernel.dimensions() == 3;
    const Footprint footprint(kernel, !cuts && kernel.dimensions() == 3);
    const double pixel_x = (view.right - view.left) / view.width;
    const double pixel_y = (view.top - view.bottom) / view.height;

    const auto spot_of = [&](std::size_t a) {
        const double radius = support[a];
        // Where weight is to be kept, a spot is at least wide enough to cover a pixel's centre.
        const double least = cuts ? 0 : 1;
        return Spot{.x = (position[a].x - view.left) / pixel_x - 0.5,
                    .y = (position[a].y - view.bottom) / pixel_y - 0.5,
                    .radius_x = std::max(radius / pixel_x, least),
                    .radius_y = std::max(radius / pixel_y, least),
                    .q2_across = cuts ? square((position[a].z - view.slice.value_or(0)) / radius) : 0,
                    .amplitude = weight[a] / (radius * radius * (cuts ? radius : 1))};
    };
    std::vector<std::vector<std::size_t>> bands((view.height + band_height - 1) / band_height);
    for (std::size_t a = 0; a < position.size(); ++a) {
        if (!is_finite(position[a]) || !(support[a] > 0) || !is_finite(support[a] + weight[a])) {
            throw InputError("particle {} needs a finite position and weight, and a positive support", a);
        }
        const Spot spot = spot_of(a);
        const double low = std::max(spot.y - spot.radius_y, 0.0);
        const double high = std::min(spot.y + spot.radius_y, view.height - 1.0);
        if (spot.q2_across >= 1 || low > high || spot.x + spot.radius_x < 0 || spot.x - spot.radius_x > view.width)
            continue;
        for (int band = static_cast<int>(low) / band_height; band * band_height <= high; ++band)
            bands[band].push_back(a);
    }

    std::vector<double> image(static_cast<std::size_t>(view.width) * view.height);
    parallel_tasks(bands.size(), [&](std::size_t band) {
        const auto first_row = static_cast<double>(band * band_height);
        const double last_row = std::min<double>(first_row + band_height, view.height) - 1;
        for (const std::size_t a : bands[band]) {
            Spot spot = spot_of(a);
            if (!cuts && std::min(spot.radius_x, spot.radius_y) < coarse_radius) {
                constexpr double end = 1e6;
                double total = 0;
                spot.for_each_pixel(-end, end, -end, end, [&](int, int, double q2) { total += footprint(q2); });
                spot.amplitude = weight[a] / (total * pixel_x * pixel_y);
            }
            spot.for_each_pixel(0, view.width - 1, first_row, last_row, [&](int column, int row, double q2) {
                image[static_cast<std::size_t>(row) * view.width + column] += spot.amplitude * footprint(q2);
            });
        }
    });
    return image;
}

}  // namespace periastron
