/// What the equations need of the cells about a pack.
#pragma once

#include "mesh/differences.hpp"
#include "spacetime/sweep.hpp"

namespace periastron::bssn {

template <int Order>
HWY_INLINE void load_slope(const mesh::Differences<Order>& differences, const double* f, int index, Jet<Pack>& jet) {
    jet.slope[index] = {differences.first(f, 0), differences.first(f, 1), differences.first(f, 2)};
}

template <int Order>
HWY_INLINE void load_bend(const mesh::Differences<Order>& d, const double* f, int index, Jet<Pack>& jet) {
    jet.bend[index] = {d.second(f, 0, 0), d.second(f, 1, 0), d.second(f, 2, 0),
                       d.second(f, 1, 1), d.second(f, 2, 1), d.second(f, 2, 2)};
}

HWY_INLINE Sources<Pack> sources_at(const Site& site, const mesh::Cell& cell) {
    if (site.gas == nullptr || !site.gas->cells().holds(cell)) return {};
    const double* const first = site.gas->at(cell);
    const auto density = [&](int index) { return Pack::load(first + index * site.gas->row_length()); };
    return {density(source::energy), vector_of([&](int i) { return density(source::momentum + i); }),
            symmetric_of([&](int i, int j) { return density(source::flow + pair_index(i, j)); }),
            density(source::pressure)};
}

/// A bit for each lane of the pack at a cell that lies in a region.
HWY_INLINE LaneBits lanes_within(const mesh::Region& region, const mesh::Cell& cell) {
    const mesh::Region part = region & mesh::Region{cell, cell + mesh::Cell{pack_size, 1, 1}};
    return part.is_empty() ? 0 : first_lanes(part.extent().x) << (part.low.x - cell.x);
}

}  // namespace periastron::bssn
