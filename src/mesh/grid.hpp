/// Variables on the cells of a region, in one array.
#pragma once

#include <cstdlib>
#include <limits>
#include <memory>
#include <utility>

#include "base/lanes.hpp"
#include "mesh/region.hpp"

namespace periastron::mesh {

/// Memory that is kept for as long as it suffices, in large pages where the system has them.
class Packs {
public:
    /// New memory is zero, and the old values are lost.
    Pack* with_room_for(std::size_t count);
    [[nodiscard]] Pack* data() const { return memory_.get(); }

private:
    struct Free {
        void operator()(Pack* memory) const { std::free(memory); }
    };
    std::unique_ptr<Pack, Free> memory_;
    std::size_t capacity_ = 0;
};

/// A row runs along x, and the rows of all variables at one y and z follow each other. A pack may be read from any
/// cell.
class Grid {
public:
    /// The values are then undefined, but finite.
    void reshape(const Region& cells, int variables, int ghosts = 0);

    /// Without the ghosts.
    [[nodiscard]] const Region& cells() const { return cells_; }
    [[nodiscard]] int variables() const { return variables_; }
    /// How far apart in memory two variables are, and two cells along each axis.
    [[nodiscard]] std::ptrdiff_t row_length() const { return row_length_; }
    [[nodiscard]] const Vec3<std::ptrdiff_t>& strides() const { return strides_; }

    [[nodiscard]] const double* at(const Cell& cell, int variable = 0) const {
        return reinterpret_cast<const double*>(packs_.data()) +
               (origin_ + dot(strides_, cell) + variable * row_length_);
    }
    double* at(const Cell& cell, int variable = 0) {
        return const_cast<double*>(std::as_const(*this).at(cell, variable));
    }

    /// Sets a region's cells from rows that follow each other without gaps, and returns the end of those.
    const double* unpack(const Region& region, const double* rows);
    void pack(const Region& region, double* rows) const;

private:
    Region cells_{};
    int variables_ = 0;
    std::ptrdiff_t row_length_ = 0, origin_ = 0;
    Vec3<std::ptrdiff_t> strides_;
    Packs packs_;
};

/// Calls `visit(cell, count)` for each pack of a region, with its first cell and the number of cells in it.
template <int Size = pack_size, class Visit>
HWY_INLINE void for_each_pack(const Region& region, Visit visit) {
    for (int z = region.low.z; z < region.high.z; ++z) {
        for (int y = region.low.y; y < region.high.y; ++y) {
            for (int x = region.low.x; x < region.high.x; x += Size)
                visit(Cell{x, y, z}, std::min(Size, region.high.x - x));
        }
    }
}

/// The same for each whole row.
template <class Visit>
void for_each_row(const Region& region, Visit visit) {
    for_each_pack<std::numeric_limits<int>::max() / 2>(region, visit);
}

/// Calls `visit(cell)`.
template <class Visit>
void for_each_cell(const Region& region, Visit visit) {
    for_each_pack<1>(region, [&](const Cell& cell, int) { visit(cell); });
}

/// The centres of the cells from `first` on along x.
template <class Real>
HWY_INLINE Vec3<Real> centres_from(const Cell& first, double spacing) {
    const Vec3d centre = centre_of(first, spacing);
    return {spacing * (Real::generate([](int lane) { return lane + 0.5; }) + first.x), centre.y, centre.z};
}

/// One of the planes of constant z in a region, counted from zero.
inline Region plane_of(Region region, std::size_t index) {
    region.low.z += static_cast<int>(index);
    region.high.z = region.low.z + 1;
    return region;
}

}  // namespace periastron::mesh
