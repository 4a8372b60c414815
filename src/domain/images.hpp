/// The copies of space that periodic and reflecting walls make.
#pragma once

#include <vector>

#include "domain/box.hpp"
#include "tree/bounds.hpp"

namespace periastron {

inline bool has_images(Boundary boundary) { return boundary == Boundary::periodic || boundary == Boundary::reflecting; }
inline bool has_images(const Box& box) { return box.has(Boundary::periodic) || box.has(Boundary::reflecting); }

/// The map x → sign x + shift.
struct Image {
    Vec3d sign{1, 1, 1};
    Vec3d shift{};

    [[nodiscard]] Image inverse() const { return {sign, -times(sign, shift)}; }
    [[nodiscard]] Vec3d of(const Vec3d& position) const { return times(sign, position) + shift; }
    [[nodiscard]] Bounds of(const Bounds& bounds) const {
        Bounds image;
        image.include(of(bounds.low));
        image.include(of(bounds.high));
        return image;
    }
};

/// Space itself, and then those images of `filled` that come within `reach` of it.
std::vector<Image> images_near(const Box& box, const Bounds& filled, double reach);

}  // namespace periastron
