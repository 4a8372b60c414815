#include <cmath>

#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean relative difference in density between the particles that started as mirror images about the diagonal, in
/// the window that the review shows.
double asymmetry(const Particles& particles, std::size_t side) {
    const auto id = particles[field::id];
    const auto position = particles[field::position];
    const auto density = particles[field::density];
    std::vector<double> by_site(particles.size());
    for (std::size_t a = 0; a < particles.size(); ++a) by_site[id[a] - 1] = density[a];
    std::vector<double> differences;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        if (std::max(std::abs(position[a].x), std::abs(position[a].y)) > 0.3) continue;
        const std::size_t site = id[a] - 1;
        differences.push_back(std::abs(by_site[site % side * side + site / side] / density[a] - 1));
    }
    return mean(differences);
}

}  // namespace

Figures schulz_rinne(const Trial& trial) {
    const std::size_t side = trial.is_full ? 400 : 64;  // 400 gives the review's 200 across the window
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
                               asymmetry(simulation->particles(), side), version == "v4" ? at_most(1e-3) : Range{}});
        }
    }
    return figures;
}

}  // namespace periastron::verify
