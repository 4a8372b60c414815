#include <cmath>

#include "analysis/rasteriser.hpp"
#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean relative difference between a map of the density and its mirror image about the diagonal, in the window
/// that the review shows. In the jet, rounding errors grow until single particles no longer mirror each other, which
/// alone gives a few thousandths.
double asymmetry(const Simulation& simulation, int pixels) {
    const Particles& particles = simulation.particles();
    const std::vector<double> map =
        rasterise(particles[field::position], particles[field::support], particles[field::mass],
                  simulation.physics().scheme.kernel, {-0.3, 0.3, -0.3, 0.3, pixels, pixels});
    std::vector<double> differences(map.size());
    for (std::size_t i = 0; i < map.size(); ++i)
        differences[i] = std::abs(map[i % pixels * pixels + i / pixels] / map[i] - 1);
    return mean(differences);
}

}  // namespace

Figures schulz_rinne(const Trial& trial) {
    const double spacing = trial.is_full ? 0.003 : 0.015;  // the review has 200 particles across the window
    Figures figures;
    for (const int configuration : {1, 2, 3}) {
        for (const std::string& version : review_versions) {
            if (!trial.is_full && version != "v4") continue;
            // The south and west walls are just too far for their waves to reach the window.
            const double wall = std::array{-0.96, -0.9, -0.81}.at(configuration - 1);
            const Vec3d corner =
                configure_example("schulz-rinne", {fmt::format("problem.configuration={}", configuration)})
                    .physics.box.high;
            const double area = (corner.x - wall) * (corner.y - wall);
            const auto simulation = start_example(
                "schulz-rinne", {"hydro.scheme=" + version, fmt::format("problem.configuration={}", configuration),
                                 fmt::format("box.min=[{0}, {0}]", wall),
                                 fmt::format("problem.particles={}", std::lround(area / square(spacing)))});
            simulation->advance_to(configuration == 3 ? 0.25 : 0.3);
            trial.keep(fmt::format("schulz-rinne-{}-{}", configuration, version), *simulation);
            if (configuration == 2) continue;
            figures.push_back({fmt::format("SR{}, {}: asymmetry about the diagonal", configuration, version),
                               asymmetry(*simulation, 600), version == "v4" ? at_most(1e-2) : Range{}});
        }
    }
    return figures;
}

}  // namespace periastron::verify
