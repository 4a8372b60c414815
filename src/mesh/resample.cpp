#include "mesh/resample.hpp"

#include "base/parallel.hpp"

namespace periastron::mesh {
namespace {

constexpr int taps = 6;
using Taps = std::array<double, taps>;

/// At a share of the way from the third point to the fourth.
constexpr Taps lagrange_weights(double share) {
    Taps weights{};
    for (int i = 0; i < taps; ++i) {
        weights[i] = 1;
        for (int j = 0; j < taps; ++j) weights[i] *= j == i ? 1 : (2 + share - j) / (i - j);
    }
    return weights;
}

int first_tap(int cell, Toward direction) { return (direction == Toward::finer ? (cell - 1) >> 1 : 2 * cell) - 2; }

const Taps& weights_of(int cell, Toward direction) {
    static constexpr std::array weights{lagrange_weights(0.75), lagrange_weights(0.25), lagrange_weights(0.5)};
    return weights[direction == Toward::finer ? cell & 1 : 2];
}

HWY_INLINE Pack weighted(const Taps& weights, const Pack* first, std::ptrdiff_t stride) {
    Pack total = weights[0] * first[0];
    for (int k = 1; k < taps; ++k) total = multiply_add(weights[k], first[k * stride], total);
    return total;
}

/// For a region that is at most a pack wide. Along x, each point of a row adds a multiple of itself to all lanes.
void resample_column(const Grid& from, Toward direction, Grid& to, const Region& cells, int variable) {
    const Region source = needed_for(cells, direction);
    const Cell in = source.extent();
    const Cell out = cells.extent();
    std::array<std::array<double, pack_size>, 2 * pack_size + taps> columns{};
    for (int lane = 0; lane < out.x; ++lane) {
        const int x = cells.low.x + lane;
        for (int k = 0; k < taps; ++k)
            columns[first_tap(x, direction) + k - source.low.x][lane] = weights_of(x, direction)[k];
    }

    thread_local std::vector<Pack> memory;
    memory.resize(std::max<std::size_t>(memory.size(), in.y + in.z * out.y));
    Pack* const along_x = memory.data();
    Pack* const along_y = along_x + in.y;
    for (int z = 0; z < in.z; ++z) {
        for (int y = 0; y < in.y; ++y) {
            const double* const row = from.at(source.low + Cell{0, y, z}, variable);
            Pack total = 0;
            for (int x = 0; x < in.x; ++x) total = multiply_add(row[x], Pack::load(columns[x].data()), total);
            along_x[y] = total;
        }
        for (int y = cells.low.y; y < cells.high.y; ++y) {
            along_y[z * out.y + y - cells.low.y] =
                weighted(weights_of(y, direction), along_x + first_tap(y, direction) - source.low.y, 1);
        }
    }
    for (int z = cells.low.z; z < cells.high.z; ++z) {
        const Pack* const plane = along_y + (first_tap(z, direction) - source.low.z) * out.y;
        const Taps weights = weights_of(z, direction);
        double* row = to.at({cells.low.x, cells.low.y, z}, variable);
        for (int y = 0; y < out.y; ++y, row += to.strides().y) weighted(weights, plane + y, out.y).store(row, out.x);
    }
}

}  // namespace

Region needed_for(const Region& cells, Toward direction) {
    Region source;
    for (int axis = 0; axis < 3; ++axis) {
        source.low[axis] = first_tap(cells.low[axis], direction);
        source.high[axis] = first_tap(cells.high[axis] - 1, direction) + taps;
    }
    return source;
}

void resample(const Grid& from, Toward direction, Grid& to, const std::vector<Region>& regions) {
    parallel_tasks(to.variables(), [&](std::size_t variable) {
        const FlushSubnormals flush;
        for (const Region& region : regions) {
            for (Region column = region; column.low.x < region.high.x; column.low.x += pack_size) {
                column.high.x = std::min(column.low.x + pack_size, region.high.x);
                resample_column(from, direction, to, column, static_cast<int>(variable));
            }
        }
    });
}

}  // namespace periastron::mesh
