#include "mesh/hierarchy.hpp"

#include <cmath>

#include "storage/archive.hpp"

namespace periastron::mesh {
namespace {

/// Spans of time that differ by less than this share of a step are the same.
constexpr double same_time = 1e-6;

/// The longest of equal steps that fill a span.
double even_step(double span, double limit) {
    return span > 1e9 * limit ? limit : span / std::max(std::ceil(span / limit - same_time), 1.0);
}

/// Saves or restores a box as rows of cells, of which each rank passes on a share.
void transfer_box(const Archive& archive, const std::string& name, const Layout& layout, const Region& box,
                  Pieces& pieces, int variables) {
    Layout slabs{layout.spacing, Symmetry::none, {box}, {}};
    for (int rank = 0; rank < ranks::count(); ++rank) {
        Region& slab = slabs.patches.emplace_back(Patch{box, 0, rank}).cells;
        slab.low.z = box.low.z + box.extent().z * rank / ranks::count();
        slab.high.z = box.low.z + box.extent().z * (rank + 1) / ranks::count();
    }
    const Region& own = slabs.patches[ranks::own()].cells;
    Pieces shares(slabs.patches.size());
    Grid& share = shares[ranks::own()];
    share.reshape(own, variables);
    std::vector<double> table(own.size() * variables);

    if (!archive.restoring()) {
        gather({&layout, {{&pieces, 1}}}, std::array{Request{own, &share}});
        share.pack(own, table.data());
    }
    archive.spread(name, table.data(), table.size() / box.extent().x, box.extent().x);
    if (!archive.restoring()) return;
    share.unpack(own, table.data());
    std::vector<Request> requests;
    for (Grid& piece : pieces) requests.push_back({piece.cells(), &piece});
    gather({&slabs, {{&shares, 1}}}, requests);
}

}  // namespace

double Nesting::bytes_per_level(int across) const {
    const double side = across + 2 * ghosts;
    const double height = symmetry == Symmetry::equatorial ? side - across / 2.0 : side;
    return (stages + 1.0) * variables * sizeof(double) * std::ceil(side / pack_size) * pack_size * side * height;
}

Hierarchy::Hierarchy(const Nesting& nesting, const Region& box)
    : nesting_(nesting), method_(nesting.stages > 0 ? &RungeKuttaMethod::of_order(nesting.stages) : nullptr) {
    levels_.push_back(make_level(std::ldexp(nesting.spacing, nesting.levels - 1), {box}));
}

Hierarchy::Hierarchy(const Nesting& nesting, std::span<const Vec3d> centres)
    : Hierarchy(nesting, cube_about({}, nesting.cells_of(0), 1, nesting.symmetry)) {
    while (finest() + 1 < nesting.levels)
        levels_.push_back(make_level(layout(finest()).spacing / 2, boxes_of(finest() + 1, centres)));
}

std::vector<Region> Hierarchy::boxes_of(int level, std::span<const Vec3d> centres) const {
    const Layout& coarse = layout(level - 1);
    if (level < nesting_.outer_levels) {
        const int needed = coarse.cells_about(centres, nesting_.cells_of(level + 1), nesting_.margin());
        // Bodies that fly apart take their boxes along.
        if (needed > 1.5 * nesting_.outer_cells)
            return coarse.boxes_within(centres, nesting_.outer_cells, nesting_.margin());
        const bool is_last = level + 1 == nesting_.outer_levels;
        return coarse.boxes_within(std::array{Vec3d{}}, std::max(nesting_.outer_cells, is_last ? needed : 0),
                                   nesting_.margin());
    }
    // The two halves of a remnant would have a box that keeps changing its shape.
    const auto is_central = [&](const Vec3d& centre) { return norm(centre) < nesting_.cells / 12.0 * coarse.spacing; };
    if (nesting_.outer_levels > 0 && centres.size() > 1 && level + 1 == nesting_.levels &&
        std::ranges::all_of(centres, is_central))
        return coarse.boxes_within(std::array{Vec3d{}}, 4 * ((nesting_.cells + 2) / 3), nesting_.margin());
    if (centres.size() > 1 && level + 1 < nesting_.levels)
        return coarse.steady_boxes_within(centres, nesting_.cells, nesting_.margin());
    return coarse.boxes_within(level < nesting_.levels ? centres : centres.first(1), nesting_.cells, nesting_.margin());
}

Hierarchy::Level Hierarchy::make_level(double spacing, std::vector<Region> boxes) const {
    Level level{Layout::of(spacing, nesting_.symmetry, std::move(boxes)), std::vector<Pieces>(nesting_.stages + 1)};
    for (Pieces& state : level.states) {
        for (const Patch& patch : level.layout.patches)
            state.emplace_back().reshape(patch.rank == ranks::own() ? patch.cells : Region{}, nesting_.variables,
                                         nesting_.ghosts);
    }
    return level;
}

View Hierarchy::view(int level, double step, int state) const {
    const Level& own = levels_[level];
    View view{&own.layout, {}, nesting_.odd};
    RungeKuttaMethod::Weights weights{};
    if (own.step > 0) {
        weights = method_->within(own.elapsed / own.step, step / own.step, state);
    } else {
        weights.at(state) = 1;
    }
    for (std::size_t k = 0; k < own.states.size(); ++k) {
        if (weights[k] != 0) view.terms.push_back({&own.states[k], weights[k]});
    }
    return view;
}

View Hierarchy::view(int level) const { return view(level, step_, stage_); }

Pieces& Hierarchy::present(int level) {
    fill_ghosts(level, 0, 0);
    return values(level);
}

void Hierarchy::fill_ghosts(int level, int state, double step) {
    Pieces& pieces = levels_[level].states[state];
    share_ghosts(layout(level), pieces, nesting_.ghosts, nesting_.odd);
    if (level > 0) transfer_.prolong_ghosts(view(level - 1, step, state), layout(level), pieces, nesting_.ghosts);
}

void Hierarchy::take_stage(int level, int stage, double step, const Equations& equations) {
    fill_ghosts(level, stage, step);
    std::vector<Pieces>& states = levels_[level].states;
    LevelStage work{level, stage, method_->time(stage) * step, step, {}};
    for (std::size_t p = 0; p < states[0].size(); ++p) {
        if (states[0][p].cells().is_empty()) continue;
        Grid& total = states.back()[p];
        work.patches.emplace_back(
            p, PatchStage{states[stage][p], states[0][p], stage == 0 ? states[0][p] : total, states[stage + 1][p],
                          stage + 1 == nesting_.stages ? nullptr : &total, method_->update(stage, step)});
    }
    equations(work);
}

double Hierarchy::longest_step(int level) const {
    double step = std::min(nesting_.courant * layout(finest()).spacing, nesting_.longest_step);
    for (int each = finest(); each > level && 2 * step <= nesting_.longest_step; --each) step *= 2;
    return step;
}

double Hierarchy::lead(double span, double limit, const Equations& equations) {
    for (int level = 0; level < finest(); ++level) {
        Level& own = levels_[level];
        if (own.step == 0) {
            const double step = even_step(span, longest_step(level));
            for (int stage = 0; stage < nesting_.stages; ++stage) take_stage(level, stage, step, equations);
            own.step = step;
        }
        span = own.step - own.elapsed;
    }
    return even_step(span, std::min(limit, longest_step(finest())));
}

void Hierarchy::advance(double step, const Equations& equations) {
    step_ = step;
    take_stage(finest(), stage_, step, equations);
    if (++stage_ < nesting_.stages) return;
    step_ = stage_ = 0;
    std::swap(levels_.back().states.front(), levels_.back().states.back());
    for (int level = finest() - 1; level >= 0; --level) {
        Level& own = levels_[level];
        own.elapsed += step;
        if (levels_[level + 1].step > 0 || own.elapsed < own.step - same_time * longest_step(finest())) continue;
        own.step = own.elapsed = 0;
        std::swap(own.states.front(), own.states.back());
        transfer_.restrict_to(values(level), view(level + 1, 0, 0));
    }
}

Hierarchy::Level Hierarchy::prolonged(int coarse, std::vector<Region> boxes) {
    Level level = make_level(layout(coarse).spacing / 2, std::move(boxes));
    transfer_.prolong(view(coarse), level.layout, level.states[0]);
    return level;
}

void Hierarchy::follow(std::span<const Vec3d> centres) {
    for (int level = 1; level <= finest(); ++level) {
        if (levels_[level - 1].step > 0) continue;
        std::vector<Region> boxes = boxes_of(level, centres);
        if (boxes.empty())
            throw SimulationError("what the boxes follow has left the mesh; more levels would reach further");
        if (boxes == layout(level).boxes) continue;
        Level moved = prolonged(level - 1, std::move(boxes));
        std::vector<Request> requests;
        for (Grid& piece : moved.states[0]) requests.push_back({piece.cells(), &piece});
        gather(view(level), requests);
        levels_[level] = std::move(moved);
    }
}

void Hierarchy::refine(std::span<const Vec3d> centres) {
    levels_.push_back(prolonged(finest(), boxes_of(finest() + 1, centres)));
}

void Hierarchy::transfer(const Archive& archive) {
    auto count = static_cast<std::int32_t>(levels_.size());
    archive("levels", count);
    const double coarsest = layout(0).spacing;
    levels_.resize(count);
    for (int level = 0; level < count; ++level) {
        const Archive own = archive.section(fmt::format("Level{}", level));
        std::vector<Region> boxes = layout(level).boxes;
        if (archive.restoring()) boxes.resize(own.rows("boxes"));
        own.table("boxes", reinterpret_cast<std::int32_t*>(boxes.data()), boxes.size(), sizeof(Region) / sizeof(int));
        Level& saved = levels_[level];
        if (archive.restoring()) saved = make_level(std::ldexp(coarsest, -level), boxes);
        own("step", saved.step);
        own("elapsed", saved.elapsed);
        for (int state = 0; state <= (saved.step > 0 ? nesting_.stages : 0); ++state) {
            for (std::size_t box = 0; box < boxes.size(); ++box)
                transfer_box(own, fmt::format("state{}_box{}", state, box), saved.layout, boxes[box],
                             saved.states[state], nesting_.variables);
        }
    }
}

}  // namespace periastron::mesh
