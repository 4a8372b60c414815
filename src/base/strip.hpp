/// Arrays of doubles, worked through one vector at a time.
#pragma once

#include <span>

#include "base/lanes.hpp"
#include "base/subset.hpp"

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
    [[nodiscard]] Vec3<Wide> load(std::span<const Vec3d> values) const {
        return transposed<Vec3<Wide>, double>(
            [&](int lane) -> const auto& { return values[first + std::min(lane, size - 1)]; });
    }
    void store(const Vec3<Wide>& lanes, std::span<Vec3d> values) const {
        const Vec3 numbers{lanes.x.values(), lanes.y.values(), lanes.z.values()};
        for (int lane = 0; lane < size; ++lane)
            values[first + lane] = {numbers.x[lane], numbers.y[lane], numbers.z[lane]};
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

/// Calls `body(strip, totals)` on threads, and adds up the totals with +=. Without `Totals` the call is `body(strip)`.
template <class Totals = int, class Body>
Totals for_each_strip(const Subset& subset, Body body) {
    const std::vector<Totals> partial = subset.map_blocks([&](const Block& block) {
        Totals totals{};
        for_each_strip(block.end - block.begin, [&](Strip strip) {
            strip.first += block.begin;
            if constexpr (std::is_same_v<Totals, int>) {
                body(strip);
            } else {
                body(strip, totals);
            }
        });
        return totals;
    });
    Totals totals{};
    for (const Totals& part : partial) totals += part;
    return totals;
}

}  // namespace periastron
