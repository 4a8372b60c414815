#include "mesh/multigrid.hpp"

#include "base/parallel.hpp"
#include "mesh/differences.hpp"
#include "ranks/sums.hpp"

namespace periastron::mesh {
namespace {

constexpr int laplacian_reach = 2;
/// The eigenvalues of minus the Laplacian, in cells: the highest, and the lowest that a coarser level cannot show.
constexpr double highest_eigenvalue = 16, lowest_unseen = 7.0 / 3;
constexpr int smoothing_sweeps = 3;

HWY_INLINE Pack laplacian(const Differences<4>& differences, const double* f) {
    return differences.second(f, 0, 0) + differences.second(f, 1, 1) + differences.second(f, 2, 2);
}

/// Sets each pack of each variable in a region to `value(cell, variable)`.
template <class Value>
HWY_INLINE void set_packs(Grid& grid, const Region& region, Value value) {
    for_each_row(region, [&](const Cell& first, int) {
        for (int variable = 0; variable < grid.variables(); ++variable) {
            for (Cell cell = first; cell.x < region.high.x; cell.x += pack_size)
                value(cell, variable).store(grid.at(cell, variable), region.high.x - cell.x);
        }
    });
}

HWY_INLINE Pack pack_at(const Grid& grid, const Cell& cell, int variable) {
    return Pack::load(grid.at(cell, variable));
}

/// Continues the known cells into the other ghosts as 1/r.
void fall_off(Grid& grid, const Region& known) {
    for (const Region& slab : grid.cells().grown(laplacian_reach).without(known)) {
        for_each_cell(slab, [&](const Cell& cell) {
            const Cell edge = known.nearest(cell);
            const double ratio = norm(centre_of(edge, 1)) / norm(centre_of(cell, 1));
            for (int variable = 0; variable < grid.variables(); ++variable)
                *grid.at(cell, variable) = ratio * *grid.at(edge, variable);
        });
    }
}

}  // namespace

Nesting Multigrid::prepared(Nesting nesting) {
    nesting.ghosts = laplacian_reach;
    nesting.stages = 0;
    nesting.coarsest_cells = 20;
    return nesting;
}

View Multigrid::view_of(int level, const Pieces& pieces) const {
    return {&hierarchy_.layout(level), {{&pieces, 1}}, hierarchy_.nesting().odd};
}

template <class Work>
void Multigrid::for_each_plane(int level, const Region& within, Work work) {
    for (std::size_t p = 0; p < levels_[level].sources.size(); ++p) {
        const Region cells = levels_[level].sources[p].cells() & within;
        if (!cells.is_empty())
            parallel_for(cells.extent().z, [&](std::size_t plane) { work(plane_of(cells, plane), p); }, 1);
    }
}

void Multigrid::share(int level) {
    const Layout& layout = hierarchy_.layout(level);
    Pieces& fields = hierarchy_.values(level);
    share_ghosts(layout, fields, laplacian_reach, hierarchy_.nesting().odd);
    for (std::size_t p = 0; p < fields.size() && level == 0; ++p) {
        if (!fields[p].cells().is_empty()) fall_off(fields[p], known_about(layout, layout.patches[p], laplacian_reach));
    }
}

void Multigrid::fill_ghosts(int level) {
    share(level);
    if (level > 0)
        transfer_.prolong_ghosts(hierarchy_.view(level - 1), hierarchy_.layout(level), hierarchy_.values(level),
                                 laplacian_reach);
}

void Multigrid::find_change(int level, double keep, double gain) {
    Level& own = levels_[level];
    for_each_plane(level, everywhere, [&](const Region& plane, std::size_t p) __attribute__((flatten)) {
        const Grid& fields = hierarchy_.values(level)[p];
        const Differences<4> differences(fields, hierarchy_.layout(level).spacing);
        set_packs(own.change[p], plane, [&](const Cell& cell, int k) {
            const Pack residual = laplacian(differences, fields.at(cell, k)) - pack_at(own.sources[p], cell, k);
            return keep * pack_at(own.change[p], cell, k) + gain * residual;
        });
    });
}

void Multigrid::add_change(int level) {
    for_each_plane(level, everywhere, [&](const Region& plane, std::size_t p) {
        Grid& fields = hierarchy_.values(level)[p];
        set_packs(fields, plane, [&](const Cell& cell, int k) {
            return pack_at(fields, cell, k) + pack_at(levels_[level].change[p], cell, k);
        });
    });
}

void Multigrid::smooth(int level, int sweeps, double lowest) {
    const double area = square(hierarchy_.layout(level).spacing);
    const double middle = (highest_eigenvalue + lowest) / 2;
    const double half_range = middle - lowest;
    double ratio = half_range / middle;  // of two successive polynomials of Chebyshev
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        const double last = sweep == 0 ? 0 : std::exchange(ratio, 1 / (2 * middle / half_range - ratio));
        find_change(level, last * ratio, (sweep == 0 ? 1 : 2) * area * ratio / half_range);
        add_change(level);
        share(level);
    }
}

void Multigrid::descend(int level) {
    Level& coarse = levels_[level - 1];
    Pieces& fields = hierarchy_.values(level - 1);
    find_change(level, 0, 1);
    transfer_.restrict_to(coarse.change, view_of(level, levels_[level].change));
    transfer_.restrict_to(fields, hierarchy_.view(level));
    share(level - 1);
    for (const Region& box : hierarchy_.layout(level).boxes) {
        for_each_plane(level - 1, covered_by(hierarchy_.layout(level), box), [&](const Region& plane, std::size_t p) {
            const Differences<4> differences(fields[p], hierarchy_.layout(level - 1).spacing);
            set_packs(coarse.sources[p], plane, [&](const Cell& cell, int k) {
                return laplacian(differences, fields[p].at(cell, k)) - pack_at(coarse.change[p], cell, k);
            });
        });
    }
    for_each_plane(level - 1, everywhere, [&](const Region& plane, std::size_t p) {
        set_packs(coarse.before[p], plane, [&](const Cell& cell, int k) { return pack_at(fields[p], cell, k); });
    });
}

void Multigrid::ascend(int level) {
    Pieces& before = levels_[level - 1].before;
    for_each_plane(level - 1, everywhere, [&](const Region& plane, std::size_t p) {
        set_packs(before[p], plane, [&](const Cell& cell, int k) {
            return pack_at(hierarchy_.values(level - 1)[p], cell, k) - pack_at(before[p], cell, k);
        });
    });
    transfer_.prolong(view_of(level - 1, before), hierarchy_.layout(level), levels_[level].change);
    add_change(level);
    fill_ghosts(level);
}

void Multigrid::cycle(const Sources& find_sources) {
    const int finest = hierarchy_.finest();
    levels_.resize(finest + 1);
    for (int level = 0; level <= finest; ++level) {
        for (Pieces* pieces : {&levels_[level].sources, &levels_[level].change, &levels_[level].before})
            reshape_like(hierarchy_.values(level), *pieces);
        fill_ghosts(level);
        for (std::size_t p = 0; p < levels_[level].sources.size(); ++p) {
            const Grid& fields = hierarchy_.values(level)[p];
            if (!fields.cells().is_empty()) find_sources(level, p, fields, levels_[level].sources[p]);
        }
    }
    for (int level = finest; level > 0; --level) {
        smooth(level, smoothing_sweeps, lowest_unseen);
        descend(level);
    }
    // The longest wave is about that of a sphere with this boundary.
    const int across = hierarchy_.layout(0).boxes[0].extent().x;
    smooth(0, 2 * across, 6.0 / square(across));
    for (int level = 1; level <= finest; ++level) {
        ascend(level);
        smooth(level, smoothing_sweeps, lowest_unseen);
    }
}

double Multigrid::integral(int variable) const {
    double total = 0;
    for (int level = 0; level <= hierarchy_.finest(); ++level) {
        const std::vector<Region> none;
        const std::vector<Region>& finer = level < hierarchy_.finest() ? hierarchy_.layout(level + 1).boxes : none;
        std::vector<double> terms;
        for (const Grid& sources : levels_[level].sources) {
            for_each_cell(sources.cells(), [&](const Cell& cell) {
                const Region own = Region{cell, cell + Cell{1, 1, 1}}.refined();
                if (std::ranges::none_of(finer, [&](const Region& box) { return box.holds(own); }))
                    terms.push_back(*sources.at(cell, variable));
            });
        }
        total += power<3>(hierarchy_.layout(level).spacing) *
                 sum_of_all(terms.size(), [&](std::size_t i) { return terms[i]; });
    }
    return hierarchy_.nesting().symmetry == Symmetry::equatorial ? 2 * total : total;
}

}  // namespace periastron::mesh
