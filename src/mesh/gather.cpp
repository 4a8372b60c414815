#include "mesh/gather.hpp"

#include "base/parallel.hpp"
#include "ranks/ranks.hpp"

namespace periastron::mesh {
namespace {

/// Cells of a request that one patch has, or has the originals of.
struct Overlap {
    Region cells;
    std::size_t patch;
    Cell shift{};
    bool is_mirrored = false;

    [[nodiscard]] Cell original(const Cell& cell) const {
        return is_mirrored ? Cell{cell.x, cell.y, -1 - cell.z} : cell - shift;
    }
};

std::vector<Overlap> overlaps_of(const Layout& layout, const Region& wanted) {
    std::vector<Cell> shifts{{}};
    for (int axis = 0; axis < 3 && layout.symmetry == Symmetry::periodic; ++axis) {
        const Region& box = layout.boxes[0];
        const int period = box.extent()[axis];
        const int reach = std::max(box.low[axis] - wanted.low[axis], wanted.high[axis] - box.high[axis]);
        for (Cell shift : std::vector(shifts)) {
            for (int step = period; step < reach + period; step += period) {
                for (const int signed_step : {step, -step}) {
                    shift[axis] = signed_step;
                    shifts.push_back(shift);
                }
            }
        }
    }
    std::vector<Overlap> overlaps;
    for (std::size_t patch = 0; patch < layout.patches.size(); ++patch) {
        const Region& cells = layout.patches[patch].cells;
        for (const Cell& shift : shifts) overlaps.push_back({cells.shifted(shift) & wanted, patch, shift});
        if (layout.symmetry == Symmetry::equatorial) overlaps.push_back({cells.mirrored() & wanted, patch, {}, true});
    }
    std::erase_if(overlaps, [](const Overlap& overlap) { return overlap.cells.is_empty(); });
    return overlaps;
}

/// Writes the row of each variable that starts at a cell to `place(cell, variable)`.
template <class Place>
void copy_rows(const View& view, const Overlap& overlap, int variables, Place place) {
    const Region& cells = overlap.cells;
    const int length = cells.extent().x;
    const auto copy_plane = [&](std::size_t plane) {
        std::vector<const double*> rows(view.terms.size());
        for (Cell cell = plane_of(cells, plane).low; cell.y < cells.high.y; ++cell.y) {
            for (std::size_t k = 0; k < rows.size(); ++k)
                rows[k] = (*view.terms[k].pieces)[overlap.patch].at(overlap.original(cell));
            const std::ptrdiff_t row_length = (*view.terms[0].pieces)[overlap.patch].row_length();
            for (int variable = 0; variable < variables; ++variable) {
                const double sign = overlap.is_mirrored && view.is_odd(variable) ? -1 : 1;
                double* const target = place(cell, variable);
                for (int x = 0; x < length; x += pack_size) {
                    Pack total = 0;
                    for (std::size_t k = 0; k < rows.size(); ++k)
                        total =
                            multiply_add(view.terms[k].weight, Pack::load(rows[k] + variable * row_length + x), total);
                    (sign * total).store(target + x, length - x);
                }
            }
        }
    };
    parallel_for(cells.extent().z, copy_plane, cells.size() < 1000 ? cells.size() : 1);
}

/// Where a row lies among the packed ones of a region.
std::size_t packed_offset(const Region& cells, int variables, const Cell& cell, int variable) {
    const Cell from = cell - cells.low;
    return ((static_cast<std::size_t>(from.z) * cells.extent().y + from.y) * variables + variable) * cells.extent().x;
}

/// What this rank has of the other ranks' requests.
std::vector<std::vector<double>> answer(const View& view, std::span<const Request> requests) {
    struct Wish {
        Region cells;
        int variables;
    };
    std::vector<Wish> own;
    for (const Request& request : requests) own.push_back({request.cells, request.target->variables()});
    const std::vector<std::vector<Wish>> wishes = ranks::gather(own);
    std::vector<std::vector<double>> answers(wishes.size());
    for (int rank = 0; rank < ranks::count(); ++rank) {
        for (const Wish& wish : rank == ranks::own() ? std::span<const Wish>{} : wishes[rank]) {
            for (const Overlap& overlap : overlaps_of(*view.layout, wish.cells)) {
                if (view.layout->patches[overlap.patch].rank != ranks::own()) continue;
                const std::size_t first = answers[rank].size();
                answers[rank].resize(first + overlap.cells.size() * wish.variables + pack_size);
                copy_rows(view, overlap, wish.variables, [&](const Cell& cell, int variable) {
                    return &answers[rank][first + packed_offset(overlap.cells, wish.variables, cell, variable)];
                });
                answers[rank].resize(answers[rank].size() - pack_size);
            }
        }
    }
    return answers;
}

}  // namespace

void reshape_like(const Pieces& model, Pieces& pieces) {
    pieces.resize(model.size());
    for (std::size_t p = 0; p < pieces.size(); ++p) pieces[p].reshape(model[p].cells(), model[p].variables());
}

void gather(const View& view, std::span<const Request> requests) {
    const std::vector<std::vector<double>> received = ranks::exchange(answer(view, requests));
    std::vector<const double*> unread;
    for (const std::vector<double>& rows : received) unread.push_back(rows.data());
    for (const Request& request : requests) {
        Grid& target = *request.target;
        const int variables = target.variables();
        for (const Overlap& overlap : overlaps_of(*view.layout, request.cells)) {
            const int rank = view.layout->patches[overlap.patch].rank;
            if (rank == ranks::own()) {
                copy_rows(view, overlap, variables,
                          [&](const Cell& cell, int variable) { return target.at(cell, variable); });
                continue;
            }
            unread[rank] = target.unpack(overlap.cells, unread[rank]);
        }
    }
}

}  // namespace periastron::mesh
