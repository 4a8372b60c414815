/// Filling a box with particles that stand for a density.
#pragma once

#include <functional>

#include "setup/problem.hpp"

namespace periastron {

using DensityField = std::function<double(const Vec3d&)>;

/// The first four space the particles evenly and let their masses follow the density. The others give equal masses.
enum class PlacementKind : std::uint8_t { cubic, close_packed, voronoi, glass, stretched, weighted_voronoi, apm };

struct Placement {
    PlacementKind kind = PlacementKind::cubic;
    Box box;
    Kernel kernel;
    double neighbours = 0;
    std::size_t wanted = 0;
    int iterations = 0;

    static Placement read(Parameters& parameters, const Physics& physics);
    static bool is_even(Parameters& parameters);

    [[nodiscard]] std::size_t count() const;
    /// Collective. Particles at rest and without energy. The density must be positive throughout the box.
    [[nodiscard]] Particles place(const DensityField& density, Workshop& workshop) const;
};

namespace parameter {
extern const Parameter<std::int64_t> problem_iterations;
}

}  // namespace periastron
