/// The space that the particles live in.
#pragma once

#include <array>
#include <cstdint>

#include "base/parameters.hpp"
#include "particles/particles.hpp"

namespace periastron {

enum class Boundary : std::uint8_t {
    open,
    periodic,
    reflecting,
    fixed  ///< the particles within one support of the wall keep their initial state, and move at their initial
           ///< velocity
};

struct Box {
    int dimensions = 3;  ///< the leading axes; the others are open, and everything is zero along them
    Vec3d low;
    Vec3d high;
    std::array<Boundary, 3> boundary{};

    static Box read(Parameters& parameters);

    [[nodiscard]] Vec3d extent() const { return high - low; }
    [[nodiscard]] double volume() const {
        return extent().x * (dimensions > 1 ? extent().y : 1) * (dimensions > 2 ? extent().z : 1);
    }
    [[nodiscard]] bool has(Boundary kind) const { return std::ranges::find(boundary, kind) != boundary.end(); }
    /// The position's periodic image in the box.
    [[nodiscard]] Vec3d wrapped(Vec3d position) const;
    /// The boundaries as a parameter file names them.
    [[nodiscard]] std::vector<std::string> boundary_names() const;
};

/// The name must be one of those that box.boundary allows.
Boundary boundary_named(const std::string& name);

namespace parameter {
extern const Parameter<std::int64_t> box_dimensions;
extern const Parameter<Vec3d> box_min;
extern const Parameter<Vec3d> box_max;
extern const Parameter<std::vector<std::string>> box_boundary;
}  // namespace parameter

}  // namespace periastron
