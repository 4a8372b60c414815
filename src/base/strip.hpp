/// Arrays of doubles, worked through one vector at a time.
#pragma once

#include <span>

#include "base/lanes.hpp"

namespace periastron {

/// Up to a vector of consecutive entries. The lanes beyond them repeat the last.
struct Strip {
    std::size_t first = 0;
    int size = 0;

    /// An empty array reads as `absent`.
    [[nodiscard]] Wide load(std::span<const double> values, double absent = 0) const {
        if (values.empty()) return absent;
        if (size == lane_count) return Wide::load(&values[first]);
        return Wide::generate([&](int lane) { return values[first + std::min(lane, size - 1)]; });
    }
    void store(const Wide& lanes, std::span<double> values) const {
        if (size == lane_count) return lanes.store(&values[first]);
        std::copy_n(lanes.values().data(), size, &values[first]);
    }
    [[nodiscard]] int count(const Mask<double>& mask) const { return std::popcount(mask.bits() & first_lanes(size)); }
};

template <class Body>
void for_each_strip(std::size_t count, Body body) {
    for (std::size_t first = 0; first < count; first += lane_count)
        body(Strip{first, static_cast<int>(std::min<std::size_t>(lane_count, count - first))});
}

}  // namespace periastron
