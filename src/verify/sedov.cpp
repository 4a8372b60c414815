#include <cmath>

#include "analysis/sedov_solution.hpp"
#include "base/error.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean density in shells about the blast. A particle is shared between the two nearest shells, so the profile is
/// continuous in the positions, even for a lattice whose particles sit on the shells' edges.
struct DensityShells {
    double width;
    std::vector<double> density;

    DensityShells(const Simulation& simulation, const Vec3d& velocity, int count) : width(0.5 / count), density(count) {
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

    /// The radius of the peak, from a parabola through the three densest shells.
    [[nodiscard]] double peak_radius() const {
        const auto peak = std::max_element(density.begin() + 1, density.end() - 1);
        const double shift = (peak[1] - peak[-1]) / (2 * (2 * peak[0] - peak[1] - peak[-1]));
        return width * (static_cast<double>(peak - density.begin()) + shift);
    }

    /// Where the density has risen half way from the ambient value to its peak.
    [[nodiscard]] double front_radius() const {
        const auto peak = std::ranges::max_element(density);
        const double level = (1 + *peak) / 2;
        const auto outside = std::find_if(peak, density.end() - 1, [&](double value) { return value < level; });
        return width * (static_cast<double>(outside - density.begin()) - (level - *outside) / (outside[-1] - *outside));
    }
};

/// The leapfrog conserves the energy only as its steps vanish.
Figure order_of_energy_error() {
    const auto error_with = [](double step) {
        const auto simulation = start_example(
            "sedov", {"problem.particles=2744", "hydro.precision=double", fmt::format("time.max_dt={}", step)});
        double error = 0;
        advance_watching_energy(*simulation, 0.03, simulation->diagnostics()["energy_total"], error);
        return error;
    };
    return order_of_convergence("order of the energy error in the step", error_with(4e-4), error_with(2e-4), 2,
                                "that of the leapfrog");
}

void compare_with_exact(const Trial& trial, Figures& figures) {
    const int side = trial.is_full ? 64 : 28;
    constexpr double end = 0.06;
    const SedovSolution exact(3, 5.0 / 3);
    const Vec3d boost = 100 * exact.shock_speed(end) * Vec3d{0.6, 0.48, 0.64};

    std::vector<DensityShells> profiles;
    for (const Vec3d& velocity : {Vec3d{}, boost}) {
        const auto simulation =
            start_example("sedov", {fmt::format("problem.particles={}", side * side * side),
                                    fmt::format("problem.velocity=[{}, {}, {}]", velocity.x, velocity.y, velocity.z)});
        const Particles start = simulation->particles();
        double energy_error = 0;
        advance_watching_energy(*simulation, end, simulation->diagnostics()["energy_total"], energy_error);
        const DensityShells& shells = profiles.emplace_back(*simulation, velocity, side);
        if (velocity != Vec3d{}) continue;
        trial.keep("sedov", *simulation);
        const double bound = trial.is_full ? 0.02 : 0.07;
        const double front_bound = trial.is_full ? 0.02 : 0.06;
        const Basis radius = basis::tolerance("the exact radius (Sedov 1959)");
        figures = {{"relative error of the shock radius, at the peak",
                    shells.peak_radius() / exact.shock_radius(end) - 1, from(-bound, bound), radius},
                   Figure("the same half way up the front", shells.front_radius() / exact.shock_radius(end) - 1,
                          from(-front_bound, front_bound), radius)
                       .known_to_miss(trial.is_full),
                   against_null("error of the particles' paths",
                                path_error(start, simulation->particles(), simulation->physics().box, sedov_path(end))),
                   {"largest relative energy error", energy_error, at_most(1e-3),
                    basis::tolerance("the conservation of energy")},
                   {"peak of the binned density", std::ranges::max(shells.density)}};
    }
    const auto coarse = start_example("sedov", {fmt::format("problem.particles={}", cube_in(3, side / 2))});
    coarse->advance_to(end);
    const auto lead = [&](const DensityShells& shells) {
        return std::abs(shells.front_radius() - exact.shock_radius(end));
    };
    figures.push_back(order_of_convergence("order of the front's error, from twice the spacing",
                                           lead(DensityShells(*coarse, {}, side / 2)), lead(profiles[0]), 1,
                                           "since a shock is a fixed number of spacings wide"));
    figures.push_back(order_of_energy_error());
    double change = 0;
    for (int shell = 0; shell < side; ++shell) {
        if (profiles[0].density[shell] > 0)
            change = worst_of(change, std::abs(profiles[1].density[shell] / profiles[0].density[shell] - 1));
    }
    figures.push_back({"change of the binned density at 100 shock speeds", change, at_most(1e-3),
                       basis::tolerance("Galilean invariance")});
}

/// Without the corner that the blast will not reach. The gas there is cold, so nothing misses it.
Particles inner_ball(const Particles& particles, double radius) {
    const auto position = particles[field::position];
    std::vector<std::uint32_t> kept;
    for (std::uint32_t a = 0; a < particles.size(); ++a) {
        if (norm(position[a]) < radius) kept.push_back(a);
    }
    Particles inner = particles;
    inner.reorder(kept);
    return inner;
}

/// An octant of the comparison in Rosswog's review, which has 128³ particles in a glass.
void compare_versions(const Trial& trial, Figures& figures) {
    constexpr std::array published{3.44, 2.96, 3.17, 3.34, 3.42};
    const int side = trial.is_full ? 64 : 16;
    const auto octant = [&](const std::string& version) {
        return configure_example("sedov",
                                 {"hydro.scheme=" + version, fmt::format("problem.particles={}", side * side * side),
                                  "box.min=[0, 0, 0]", "box.boundary=reflecting", "problem.centre=[0, 0, 0]",
                                  "problem.energy=0.125", fmt::format("problem.width={}", trial.is_full ? 0.03 : 0.07),
                                  "problem.placement=glass", "problem.iterations=80"});
    };
    Workshop workshop;
    const Particles start = inner_ball(octant("default").recipe.make(workshop), trial.is_full ? 0.49 : 1);
    std::vector<double> peaks;
    for (const std::string& version : review_versions) {
        Simulation simulation(octant(version).physics);
        simulation.start(start);
        simulation.advance_to(trial.is_full ? 0.09 : 0.06);
        trial.keep("sedov-" + version, simulation);
        const double goal = published[peaks.size()];
        peaks.push_back(std::ranges::max(simulation.particles()[field::density]));
        figures.push_back(
            {version + ": largest density", peaks.back(), trial.is_full ? from(goal - 0.35, goal + 0.35) : from(1.5, 4),
             trial.is_full ? basis::tolerance("the peaks in Rosswog's review")
                           : basis::tolerance("the exact compression of 4, which a smoothed shock stays below")});
    }
    for (const auto& [higher, lower] : {std::pair{0, 1}, {2, 1}, {3, 2}, {4, 3}}) {
        figures.push_back({fmt::format("v{} minus v{}", higher, lower), peaks[higher] - peaks[lower],
                           trial.is_full || lower == 1 ? from(0) : Range{},
                           basis::reference("the order of the peaks in Rosswog's review")});
    }
}

}  // namespace

Figures sedov(const Trial& trial) {
    Figures figures;
    compare_with_exact(trial, figures);
    compare_versions(trial, figures);
    return figures;
}

}  // namespace periastron::verify
