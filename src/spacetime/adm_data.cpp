#include "spacetime/adm_data.hpp"

#include "base/sorting.hpp"
#include "mesh/hermite.hpp"
#include "spacetime/variables.hpp"

namespace periastron {
namespace {

using namespace bssn;
using namespace tensors;

Symmetric<double> tensor_at(const std::vector<double>& values, std::size_t index) {
    return symmetric_of([&](int i, int j) { return values[6 * index + pair_index(i, j)]; });
}

/// In the variables of the evolution, which are regular at a puncture.
mesh::Interpolant interpolant_of(const AdmPatch& patch) {
    mesh::Grid grid;
    grid.reshape(patch.cells(), variable::theta);
    mesh::for_each_cell(patch.cells(), [&](const mesh::Cell& cell) {
        const std::size_t at = patch.index_of(cell);
        const Variables<double> values = variables_of<double>(
            {patch.lapse[at], vector_at(patch.shift, at), patch.metric_at(at), tensor_at(patch.curvature, at)});
        for (int k = 0; k < grid.variables(); ++k) *grid.at(cell, k) = values[k] - variable::flat(k);
    });
    return {grid, patch.spacing, patch.origin - 0.5 * patch.spacing * Vec3d{1, 1, 1}};
}

struct PatchedSlice {
    std::vector<mesh::Interpolant> patches;  ///< the finest first
    bool is_mirrored;

    [[nodiscard]] mesh::SampleRow at(Vec3d point) const {
        const bool is_image = is_mirrored && point.z < 0;
        if (is_image) point.z = -point.z;
        const auto holds = [&](const mesh::Interpolant& patch) { return patch.nearest(point) == point; };
        const mesh::Interpolant& patch = *std::find_if(patches.begin(), patches.end() - 1, holds);
        mesh::SampleRow values = patch.at<0>(point)[0];
        const double fall = holds(patch) ? 1 : norm(patch.nearest(point)) / norm(point);
        for (int k = 0; k < variable::theta; ++k) values[k] *= is_image && (variable::odd >> k & 1) != 0 ? -fall : fall;
        return values;
    }

    Slice operator()(const Vec3<Wide>& position) const {
        std::array<mesh::SampleRow, lane_count> rows;
        for (int lane = 0; lane < lane_count; ++lane) rows[lane] = at(lane_of(position, lane));
        Variables<Wide> values;
        for (int k = 0; k < variable::count; ++k) values[k] = Wide::generate([&](int lane) { return rows[lane][k]; });
        // Next to a puncture the interpolation may overshoot.
        const Wide stretch = 1 / square(max(scalar_in(values, variable::w), least_factor));
        const Symmetric<Wide> metric = tensor_in(values, variable::metric).scaled(stretch);
        const Symmetric<Wide> trace_free = tensor_in(values, variable::curvature).scaled(stretch);
        return {
            max(scalar_in(values, variable::lapse), least_factor), vector_in(values, variable::shift), metric,
            symmetric_of([&](int i, int j) { return trace_free(i, j) + values[variable::trace] / 3 * metric(i, j); })};
    }
};

}  // namespace

Symmetric<double> AdmPatch::metric_at(std::size_t index) const {
    if (metric.size() > lapse.size()) return tensor_at(metric, index);
    return {.xx = metric[index], .yy = metric[index], .zz = metric[index]};
}

Beginning AdmData::beginning() const {
    const auto slice = std::make_shared<PatchedSlice>(PatchedSlice{{}, is_mirrored});
    for (const AdmPatch& patch : patches) slice->patches.push_back(interpolant_of(patch));
    sort_stably(slice->patches, &mesh::Interpolant::spacing);
    Beginning beginning{[slice](const Vec3<Wide>& position) { return (*slice)(position); }, stars, hole.has_value()};
    if (hole) beginning.centres.insert(beginning.centres.begin(), *hole);
    return beginning;
}

}  // namespace periastron
