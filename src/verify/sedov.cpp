#include <cmath>

#include "analysis/sedov_solution.hpp"
#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean density in shells about the blast. A particle is shared between the two nearest shells, so the profile is
/// continuous in the positions, even for a lattice whose particles sit on the shells' edges.
struct Shells {
    double width;
    std::vector<double> density;

    Shells(const Simulation& simulation, const Vec3d& velocity, int count) : width(0.5 / count), density(count) {
        const auto position = simulation.particles()[field::position];
        const auto particle_density = simulation.particles()[field::density];
        std::vector<double> weight(count);
        for (std::size_t a = 0; a < position.size(); ++a) {
            const double at =
                norm(simulation.physics().box.wrapped(position[a] - simulation.time() * velocity)) / width;
            for (int shell = static_cast<int>(at); shell < std::min(count, static_cast<int>(at) + 2); ++shell) {
                weight[shell] += 1 - std::abs(at - shell);
                density[shell] += (1 - std::abs(at - shell)) * particle_density[a];
            }
        }
        for (int shell = 0; shell < count; ++shell)
            density[shell] = weight[shell] > 1 ? density[shell] / weight[shell] : 0;
    }

    /// Where the density has risen half way from the ambient value to its peak.
    [[nodiscard]] double shock_radius() const {
        const auto peak = std::ranges::max_element(density);
        const double level = (1 + *peak) / 2;
        const auto outside = std::find_if(peak, density.end() - 1, [&](double value) { return value < level; });
        return width *
               (static_cast<double>(outside - density.begin()) - (level - *outside) / (*(outside - 1) - *outside));
    }
};

}  // namespace

Figures sedov(Effort effort) {
    const bool is_full = effort == Effort::full;
    const int side = is_full ? 64 : 28;
    constexpr double end = 0.06;
    const SedovSolution exact(3, 5.0 / 3);
    const Vec3d boost = 100 * exact.shock_speed(end) * Vec3d{0.6, 0.48, 0.64};

    Figures figures;
    std::vector<Shells> profiles;
    for (const Vec3d& velocity : {Vec3d{}, boost}) {
        const auto simulation =
            start_example("sedov", {fmt::format("problem.particles={}", side * side * side),
                                    fmt::format("problem.velocity=[{}, {}, {}]", velocity.x, velocity.y, velocity.z)});
        double energy_error = 0;
        advance_watching_energy(*simulation, end, simulation->diagnostics()["energy_total"], energy_error);
        profiles.emplace_back(*simulation, velocity, side);
        if (velocity != Vec3d{}) continue;
        figures = {{"relative error of the shock radius",
                    std::abs(profiles[0].shock_radius() / exact.shock_radius(end) - 1), at_most(is_full ? 0.02 : 0.06)},
                   {"largest relative energy error", energy_error, at_most(1e-3)},
                   {"peak of the binned density", std::ranges::max(profiles[0].density)}};
    }
    double change = 0;
    for (int shell = 0; shell < side; ++shell) {
        if (profiles[0].density[shell] > 0)
            change = std::max(change, std::abs(profiles[1].density[shell] / profiles[0].density[shell] - 1));
    }
    figures.push_back({"change of the binned density at 100 shock speeds", change, at_most(1e-3)});
    return figures;
}

}  // namespace periastron::verify
