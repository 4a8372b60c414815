#pragma once

#include <algorithm>
#include <limits>

#include "base/vec.hpp"

namespace periastron {

/// A box along the axes; empty until something is included.
struct Bounds {
    static constexpr double far = std::numeric_limits<double>::infinity();
    Vec3d low{far, far, far};
    Vec3d high{-far, -far, -far};

    void include(const Vec3d& point) { include(Bounds{point, point}); }
    void include(const Bounds& other) {
        low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y), std::min(low.z, other.low.z)};
        high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y), std::max(high.z, other.high.z)};
    }

    [[nodiscard]] bool contains(const Bounds& other) const {
        Bounds both = *this;
        both.include(other);
        return both.low == low && both.high == high;
    }
    [[nodiscard]] Vec3d centre() const { return 0.5 * (low + high); }
    [[nodiscard]] Vec3d extent() const { return high - low; }
    [[nodiscard]] int longest_axis() const {
        const Vec3d side = extent();
        return side.x >= side.y && side.x >= side.z ? 0 : side.y >= side.z ? 1 : 2;
    }
    [[nodiscard]] Bounds widened(double margin) const {
        return {low - Vec3d{margin, margin, margin}, high + Vec3d{margin, margin, margin}};
    }
    /// The square of the distance between the nearest points of two boxes.
    [[nodiscard]] double gap_squared(const Bounds& other) const {
        const Vec3d above = other.low - high;
        const Vec3d below = low - other.high;
        // x + |x| is twice the positive part of x, without a branch.
        const auto apart = [](double a, double b) { return std::max(a, b) + std::abs(std::max(a, b)); };
        const Vec3d gap{apart(above.x, below.x), apart(above.y, below.y), apart(above.z, below.z)};
        return dot(gap, gap) / 4;
    }
};

inline Bounds joined(Bounds bounds, const Bounds& more) {
    bounds.include(more);
    return bounds;
}

}  // namespace periastron
