#include <cmath>

#include "analysis/rasteriser.hpp"
#include "analysis/riemann_solution.hpp"
#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean relative difference between a map of the density and its mirror image about the diagonal, in the window
/// that the review shows.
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

/// Gas that never moves is symmetric too. Until the corner is felt at the window's north edge, the flow there is a
/// plane shock. Steps to then, and gives the error of the density along that edge over that of the first state.
double edge_shock_error(Simulation& simulation, int configuration, double end) {
    using State = RiemannSolution::State;
    constexpr std::array<std::array<State, 2>, 3> sides{{{{{0.5323, 1.206, 0.3}, {1.5, 0, 1.5}}},
                                                         {{{0.5313, 0.8276, 0.4}, {1, 0.1, 1}}},
                                                         {{{1, 0.7276, 1}, {0.5313, 0, 0.4}}}}};
    const auto [west, east] = sides.at(configuration - 1);
    const RiemannSolution exact(1.4, west, east);
    while (simulation.time() < 0.15) simulation.step(end);
    const auto position = simulation.particles()[field::position];
    const auto density = simulation.particles()[field::density];
    double error = 0, change = 0;
    for (std::size_t a = 0; a < position.size(); ++a) {
        if (std::abs(position[a].x) > 0.3 || !from(0.27, 0.3).holds(position[a].y)) continue;
        const double goal = exact.at(position[a].x / simulation.time()).density;
        error += std::abs(density[a] - goal);
        change += std::abs((position[a].x < 0 ? west : east).density - goal);
    }
    return error / change;
}

Figures symmetry_figures(int configuration, const std::string& version, double value) {
    const std::string name = fmt::format("SR{}, {}: asymmetry about the diagonal", configuration, version);
    if (version != "v4") return {{name, value}};
    // The jet of SR1 amplifies rounding errors until its particles no longer mirror each other, in either precision.
    return {Figure(name, value, at_most(1e-3), basis::tolerance("the symmetry of the exact solution"))
                .known_to_miss_up_to(1e-2, configuration == 1)};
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
            const double end = configuration == 3 ? 0.25 : 0.3;
            figures.push_back(against_null(
                fmt::format("SR{}, {}: error of the plane shock at the north edge", configuration, version),
                edge_shock_error(*simulation, configuration, end)));
            simulation->advance_to(end);
            trial.keep(fmt::format("schulz-rinne-{}-{}", configuration, version), *simulation);
            if (configuration != 2)
                append(figures, symmetry_figures(configuration, version, asymmetry(*simulation, 600)));
        }
    }
    return figures;
}

}  // namespace periastron::verify
