/// periastron-lorene: turns a binary of LORENE's code `coal` into a file of initial data.
#include <CLI/CLI.hpp>
#include <cstdio>

#include "base/console.hpp"
#include "base/error.hpp"
#include "elliptic/conformal_flatness.hpp"
#include "io/initial_data_file.hpp"
#include "lorene/spectral_binary.hpp"
#include "mesh/hermite.hpp"
#include "mesh/layout.hpp"

namespace periastron {
namespace {

/// The outermost patch reaches beyond so many separations.
constexpr double least_reach = 20;
/// Between a star and the edge of its patch.
constexpr int spare_cells = 5;

/// The slice is maximal and its conformal metric steady, so K_ij = ψ⁴ (Lβ)_ij / 2α.
void set_curvature(const mesh::Grid& shift, AdmPatch& patch) {
    const conformal::Equations equations(shift, patch.spacing, std::nullopt);
    mesh::for_each_cell(shift.cells(), [&](const mesh::Cell& cell) {
        const std::size_t index = patch.index_of(cell - shift.cells().low);
        const auto [xx, xy, xz, yy, yz, zz] = equations.curvature(cell);
        for (const Pack& shear : {xx, xy, xz, yy, yz, zz})
            patch.curvature.push_back(patch.metric[index] * shear[0] / (2 * patch.lapse[index]));
    });
}

AdmPatch sample_patch(const SpectralBinary& binary, mesh::Region cells, double spacing, bool has_gas) {
    constexpr int ghosts = 2;
    cells.low.z = -mesh::hermite_width / 2;
    AdmPatch patch{mesh::centre_of(cells.low, spacing), spacing, cells.extent()};
    mesh::Grid shift;
    shift.reshape(cells, conformal::variable::count, ghosts);
    mesh::for_each_cell(cells.grown(ghosts), [&](const mesh::Cell& cell) {
        const Vec3d position = mesh::centre_of(cell, spacing);
        const SpectralBinary::Point point = binary.at(position, has_gas);
        for (int i = 0; i < 3; ++i) *shift.at(cell, conformal::variable::potential + i) = point.shift[i];
        if (!cells.holds(cell)) return;
        patch.lapse.push_back(point.lapse);
        patch.metric.push_back(point.stretch);
        patch.shift.insert(patch.shift.end(), {point.shift.x, point.shift.y, point.shift.z});
        if (!has_gas) return;
        patch.density.push_back(point.density);
        patch.pressure.push_back(point.pressure);
        patch.velocity.insert(patch.velocity.end(), {point.velocity.x, point.velocity.y, point.velocity.z});
    });
    set_curvature(shift, patch);
    return patch;
}

void convert_binary(const std::filesystem::path& in, const std::filesystem::path& out, int cells) {
    if (std::filesystem::exists(out)) throw InputError("{} exists; remove it, or give another name", out.string());
    const SpectralBinary binary(in);
    AdmData data = binary.outline();
    const double finest = binary.radius() / (cells / 2.0 - spare_cells);
    const double widest = 2 * least_reach * norm(data.stars[0] - data.stars[1]) / cells;
    const int coarsest = static_cast<int>(std::ceil(std::log2(widest / finest)));
    const auto symmetry = mesh::Symmetry::equatorial;
    auto layout = mesh::Layout::of(std::ldexp(finest, coarsest), symmetry, {mesh::cube_about({}, cells, 1, symmetry)});
    Progress progress("sampling");
    for (int level = coarsest; level >= 0; --level) {
        for (const mesh::Region& box : layout.boxes)
            data.patches.push_back(sample_patch(binary, box, layout.spacing, level == 0));
        if (progress.is_due()) progress.show(1 - level / (coarsest + 1.0), "");
        layout = mesh::Layout::of(layout.spacing / 2, symmetry, layout.boxes_within(data.stars, cells, 4));
    }
    write_initial_data(out, data, SpectralBinary::units());
}

}  // namespace
}  // namespace periastron

int main(int count, char** words) try {
    CLI::App command{"Turns a binary of LORENE into initial data for the problem initial-data."};
    std::filesystem::path in;
    std::filesystem::path out;
    int cells = 40;
    command.add_option("IN", in, "LORENE's resu file")->required();
    command.add_option("OUT", out, "The HDF5 file to write")->required();
    command.add_option("--cells", cells, "Across each patch; a multiple of four")
        ->check(CLI::Range(24, 512))
        ->capture_default_str();
    try {
        command.parse(count, words);
    } catch (const CLI::ParseError& error) {
        return command.exit(error) == 0 ? periastron::status::done : periastron::status::bad_input;
    }
    if (cells % 4 != 0) throw periastron::InputError("--cells must be a multiple of four");
    periastron::convert_binary(in, out, cells);
    return periastron::status::done;
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return periastron::status_of(error);
}
