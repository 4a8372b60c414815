#include <cmath>

#include "analysis/rasteriser.hpp"
#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean relative difference between a map of the density and its mirror image about the diagonal, in the window
/// that the review shows. Single particles are no measure, since the shear layers amplify their rounding errors.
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
    const int side = trial.is_full ? 400 : 64;  // 400 gives the review's 200 across the window
    Figures figures;
    for (const int configuration : {1, 2, 3}) {
        for (const std::string& version : review_versions) {
            if (!trial.is_full && version != "v4") continue;
            const auto simulation = start_example(
                "schulz-rinne", {"hydro.scheme=" + version, fmt::format("problem.configuration={}", configuration),
                                 fmt::format("problem.particles={}", side * side)});
            simulation->advance_to(configuration == 3 ? 0.25 : 0.3);
            trial.keep(fmt::format("schulz-rinne-{}-{}", configuration, version), *simulation);
            if (configuration == 2) continue;
            figures.push_back({fmt::format("SR{}, {}: asymmetry about the diagonal", configuration, version),
                               asymmetry(*simulation, 2 * side), version == "v4" ? at_most(1e-3) : Range{}});
        }
    }
    return figures;
}

}  // namespace periastron::verify
