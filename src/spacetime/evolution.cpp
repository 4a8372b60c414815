#include "spacetime/evolution.hpp"

#include "base/lists.hpp"
#include "mesh/differences.hpp"
#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron::bssn {

Site Evolution::site_of(int level, std::size_t patch, const Load* load) const {
    const mesh::Layout& layout = hierarchy_.layout(level);
    const mesh::Region interior =
        level == 0 ? layout.with_images(layout.boxes[0]).grown(-hierarchy_.nesting().ghosts) : mesh::everywhere;
    return {layout.spacing, interior, load != nullptr ? &load->densities(patch) : nullptr};
}

mesh::Nesting nesting_for(const Formulation& formulation, mesh::Nesting nesting) {
    nesting.ghosts = mesh::ghosts_for(formulation.order);
    nesting.variables = formulation.variables();
    nesting.odd = variable::odd;
    // Runge–Kutta's damping of the shift would turn into growth at about twice this.
    nesting.longest_step = 1.5 / std::max(formulation.gauge.damping, 2 * formulation.constraint_damping);
    return nesting;
}

void Evolution::start(const InitialData& data) {
    for (int level = 0; level <= hierarchy_.finest(); ++level) {
        for (mesh::Grid& grid : hierarchy_.values(level)) fill_from(data, hierarchy_.layout(level).spacing, grid);
    }
    double least = std::numeric_limits<double>::infinity();
    for (const mesh::Grid& grid : hierarchy_.values(hierarchy_.finest())) {
        mesh::for_each_cell(grid.cells(), [&](const mesh::Cell& cell) {
            least = std::min(least, 1 + *grid.at(cell, variable::lapse));
        });
    }
    least_lapse_ = ranks::least(least);
}

void Evolution::take_stage(const mesh::LevelStage& stage, const Load* load) {
    SweepResult result;
    for (const auto& [patch, work] : stage.patches)
        result += sweep(formulation_, site_of(stage.level, patch, load), work);
    // Finer levels overwrite what a coarse one makes of a puncture.
    const bool is_finest = stage.level == hierarchy_.finest();
    if (is_finest) ledger_.count("lapse_or_conformal_factor_floor", result.floored);
    result = ranks::total(result);
    if (is_finest) least_lapse_ = result.least_lapse;
    if (result.broken == 0) return;
    throw SimulationError(
        "the spacetime is not finite in {} cells of level {}; try a finer mesh, or a smaller mesh.courant",
        result.broken, stage.level);
}

void Evolution::with_equations(Load* load, const std::function<void(const mesh::Equations&)>& work) {
    double in_equations = 0;
    ledger_.timed("mesh_borders", [&] {
        work([&](const mesh::LevelStage& stage) {
            const Stopwatch watch;
            if (load != nullptr) ledger_.timed("particles_to_mesh", [&] { load->prepare(hierarchy_, stage); });
            ledger_.timed("mesh_equations", [&] { take_stage(stage, load); });
            in_equations += watch.seconds();
        });
    });
    ledger_.seconds["mesh_borders"] -= in_equations;
}

double Evolution::lead(double span, double limit, Load* load) {
    with_equations(load, [&](const mesh::Equations& equations) { limit = hierarchy_.lead(span, limit, equations); });
    return limit;
}

void Evolution::advance(double step, Load* load) {
    with_equations(load, [&](const mesh::Equations& equations) { hierarchy_.advance(step, equations); });
}

void Evolution::evolve_for(double span) {
    do {
        const double step = lead(span, span, nullptr);
        for (int stage = 0; stage < hierarchy_.nesting().stages; ++stage) advance(step, nullptr);
        span = span - step < step / 2 ? 0 : span - step;
    } while (span > 0);
}

std::pair<double, double> Evolution::constraint_norms(Load* load) {
    Vec3d total;
    for (int level = 0; level <= hierarchy_.finest(); ++level) {
        std::vector<mesh::Region> covered;
        if (level < hierarchy_.finest()) {
            for (const mesh::Region& box : hierarchy_.layout(level + 1).boxes) covered.push_back(box.coarsened());
        }
        if (load != nullptr) load->prepare(hierarchy_, {level, 0, 0, 0, {}});
        const mesh::Pieces& pieces = hierarchy_.present(level);
        std::vector<std::vector<Vec3d>> squares;
        for (std::size_t patch = 0; patch < pieces.size(); ++patch) {
            if (pieces[patch].cells().is_empty()) continue;
            squares.push_back(squared_constraints(formulation_, site_of(level, patch, load), pieces[patch], covered));
        }
        const std::vector<Vec3d> rows = flattened(std::move(squares));
        total += power<3>(hierarchy_.layout(level).spacing) *
                 sum_of_all(rows.size(), [&](std::size_t i) { return rows[i]; });
    }
    const double halves = hierarchy_.nesting().symmetry == mesh::Symmetry::equatorial ? 2 : 1;
    return {std::sqrt(halves * total.x), std::sqrt(halves * total.y)};
}

void Evolution::transfer(const Archive& archive) {
    hierarchy_.transfer(archive.section("Mesh"));
    archive("least_lapse", least_lapse_);
}

}  // namespace periastron::bssn
