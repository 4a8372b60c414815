#include "evolve/timeline.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "ranks/ranks.hpp"

namespace periastron {

void Timeline::start(std::size_t nodes, double unit, double units) {
    tick_ = std::ldexp(unit, -unit_bin);
    now_ = 0;
    end_ = static_cast<std::uint64_t>(units) << unit_bin;
    bin_.assign(nodes, bins);
    for (auto& members : members_) members.clear();
    sizes_ = {};
    sizes_[bins] = nodes;
}

int Timeline::bin_for(double dt) const {
    // The shortest step is the unit itself, up to rounding.
    return dt >= tick_ ? std::min(std::ilogb(dt / tick_ * (1 + 1e-6)), bins - 1) : -1;
}

void Timeline::put(std::uint32_t group, int bin) {
    --sizes_[std::exchange(bin_[group], static_cast<std::uint8_t>(bin))];
    ++sizes_[bin];
    if (bin < bins) members_[bin].push_back(group);
}

bool Timeline::schedule(std::uint32_t group, double dt) {
    const int bin = std::min(bin_for(dt), std::countr_zero(now_));
    if (bin >= 0) put(group, bin);
    return bin >= 0;
}

void Timeline::hasten(std::uint32_t group, double dt) {
    if (const int bin = std::max(bin_for(dt), 0); bin < bin_[group]) put(group, bin);
}

void Timeline::advance(std::vector<std::uint32_t>& active) {
    active.clear();
    int lowest = 0;
    while (lowest < bins - 1 && sizes_[lowest] == 0) ++lowest;
    now_ = ranks::least(std::min(((now_ >> lowest) + 1) << lowest, end_));
    if (has_ended()) return;
    for (int bin = 0; bin <= std::countr_zero(now_); ++bin) {
        for (const std::uint32_t group : members_[bin]) {
            if (bin_[group] != bin) continue;
            put(group, bins);
            active.push_back(group);
        }
        members_[bin].clear();
    }
    std::ranges::sort(active);
}

}  // namespace periastron
