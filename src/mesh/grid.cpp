#include "mesh/grid.hpp"

#include <sys/mman.h>

#include <new>

namespace periastron::mesh {

Pack* Packs::with_room_for(std::size_t count) {
    if (count <= capacity_) return data();
    // A stencil reaches into hundreds of small pages, more than the processor keeps the addresses of.
    constexpr std::size_t large_page = 1 << 21;
    const std::size_t alignment = count * sizeof(Pack) < large_page / 2 ? alignof(Pack) : large_page;
    const std::size_t bytes = (count * sizeof(Pack) + alignment - 1) / alignment * alignment;
    memory_.reset(static_cast<Pack*>(std::aligned_alloc(alignment, bytes)));
    if (!memory_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == large_page) madvise(data(), bytes, MADV_HUGEPAGE);
#endif
    capacity_ = bytes / sizeof(Pack);
    std::fill_n(data(), capacity_, 0);
    return data();
}

void Grid::reshape(const Region& cells, int variables, int ghosts) {
    cells_ = cells;
    variables_ = variables;
    const Cell extent = cells.is_empty() ? Cell{} : cells.grown(ghosts).extent();
    row_length_ = (extent.x + pack_size - 1) / pack_size * pack_size;
    strides_ = {1, row_length_ * variables, row_length_ * variables * extent.y};
    const std::ptrdiff_t lead = (ghosts + pack_size - 1) / pack_size * pack_size;
    packs_.with_room_for((lead + strides_.z * extent.z) / pack_size + 2);
    // The first cell of each row that is no ghost starts a pack.
    origin_ = lead - dot(strides_, cells.low - Cell{0, ghosts, ghosts});
}

const double* Grid::unpack(const Region& region, const double* rows) {
    for_each_row(region, [&](const Cell& cell, int length) {
        for (int variable = 0; variable < variables_; ++variable, rows += length)
            std::copy_n(rows, length, at(cell, variable));
    });
    return rows;
}

void Grid::pack(const Region& region, double* rows) const {
    for_each_row(region, [&](const Cell& cell, int length) {
        for (int variable = 0; variable < variables_; ++variable) rows = std::copy_n(at(cell, variable), length, rows);
    });
}

}  // namespace periastron::mesh
