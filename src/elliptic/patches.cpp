#include "elliptic/patches.hpp"

#include "base/parallel.hpp"
#include "mesh/hermite.hpp"

namespace periastron::conformal {
namespace {

void set_vacuum_fields(const mesh::Grid& grid, const mesh::Region& cells, const std::optional<Puncture>& hole,
                       AdmPatch& patch) {
    const Equations equations(grid, patch.spacing, hole);
    patch.lapse.resize(cells.size());
    patch.metric.resize(cells.size());
    patch.shift.resize(3 * cells.size());
    patch.curvature.resize(6 * cells.size());
    parallel_tasks(cells.extent().z, [&](std::size_t plane) {
        mesh::for_each_pack(mesh::plane_of(cells, plane), [&](const mesh::Cell& cell, int count) {
            const auto put = [&](std::vector<double>& values, int components, int k, const Pack& pack) {
                for (int lane = 0; lane < count; ++lane)
                    values[components * (patch.index_of(cell - cells.low) + lane) + k] = pack[lane];
            };
            const auto [psi, lapse_psi, shift] = equations.fields(cell);
            const Pack regular = 1 + Pack::load(grid.at(cell, variable::lapse_psi));
            const Symmetric<Pack> curvature = equations.curvature(cell).scaled(1 / square(psi));
            put(patch.lapse, 1, 0, square(regular) / ((2 * regular - lapse_psi) * psi));
            put(patch.metric, 1, 0, power<4>(psi));
            for (int i = 0; i < 3; ++i) {
                put(patch.shift, 3, i, shift[i]);
                for (int j = i; j < 3; ++j) put(patch.curvature, 6, tensors::pair_index(i, j), curvature(i, j));
            }
        });
    });
}

void add_gas(const SteadyStar& star, const mesh::Region& cells, AdmPatch& patch) {
    patch.density.resize(cells.size());
    patch.pressure.resize(cells.size());
    patch.velocity.resize(3 * cells.size());
    for (const SteadyStar::Parcel& parcel : star.parcels()) {
        if (parcel.density == 0 || !cells.holds(parcel.cell)) continue;
        const std::size_t index = patch.index_of(parcel.cell - cells.low);
        patch.density[index] = parcel.density;
        patch.pressure[index] = parcel.pressure;
        for (int k = 0; k < 3; ++k) patch.velocity[3 * index + k] = parcel.velocity[k];
    }
}

}  // namespace

std::vector<AdmPatch> patches_of(const mesh::Hierarchy& hierarchy, const std::optional<Puncture>& hole, int star_level,
                                 std::span<const SteadyStar> stars) {
    const int ghosts = hierarchy.nesting().ghosts;
    std::vector<AdmPatch> patches;
    for (int level = 0; level <= hierarchy.finest(); ++level) {
        const mesh::Layout& layout = hierarchy.layout(level);
        for (const mesh::Region& box : layout.boxes) {
            mesh::Region cells = box.grown(-ghosts);
            cells.low.z = -mesh::hermite_width / 2;
            mesh::Grid grid;
            grid.reshape(cells, variable::count, ghosts);
            mesh::gather(hierarchy.view(level), std::array{mesh::Request{cells.grown(ghosts), &grid}});
            AdmPatch& patch = patches.emplace_back(
                AdmPatch{mesh::centre_of(cells.low, layout.spacing), layout.spacing, cells.extent()});
            set_vacuum_fields(grid, cells, hole, patch);
            for (const SteadyStar& star : stars) {
                if (level == star_level && box.holds(star.cells())) add_gas(star, cells, patch);
            }
        }
    }
    return patches;
}

}  // namespace periastron::conformal
