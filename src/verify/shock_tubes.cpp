#include <cmath>

#include "analysis/riemann_solution.hpp"
#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

using State = RiemannSolution::State;

struct Tube {
    std::string name;
    State left, right;
    double end;
};

struct Method {
    std::string name;
    std::vector<std::string> assignments;
};

/// Every preset, and every solver in each of the four forms that use one.
std::vector<Method> methods() {
    std::vector<Method> all;
    all.reserve(30);
    for (const std::string& preset : all_presets) all.push_back({preset, {"hydro.scheme=" + preset}});
    for (const std::string& solver : Parameters::declaration("hydro.riemann_solver").choices) {
        const std::string choice = "hydro.riemann_solver=" + solver;
        all.push_back({"godunov-" + solver, {"hydro.flux=godunov", choice}});
        for (const std::string preset : {"riemann", "mfm", "mfv"})
            all.push_back({fmt::format("{}-{}", preset, solver), {"hydro.scheme=" + preset, choice}});
    }
    return all;
}

std::unique_ptr<Simulation> run_tube(const Tube& tube, const Method& method, int count) {
    const auto listed = [](const State& s) { return fmt::format("[{}, {}, {}]", s.density, s.velocity, s.pressure); };
    std::vector<std::string> assignments{fmt::format("problem.particles={}", count),
                                         "problem.left=" + listed(tube.left), "problem.right=" + listed(tube.right)};
    assignments.insert(assignments.end(), method.assignments.begin(), method.assignments.end());
    auto simulation = start_example("shock-tube", assignments);
    try {
        simulation->advance_to(tube.end);
    } catch (const SimulationError& error) {
        throw SimulationError("{}, {}: {}", method.name, tube.name, error.what());
    }
    return simulation;
}

/// The largest relative error of the medians of density, pressure and velocity on the two plateaus. A velocity that
/// should vanish is compared with the sound speed.
double plateau_error(const Particles& particles, const Tube& tube) {
    const RiemannSolution exact(1.4, tube.left, tube.right);
    const auto position = particles[field::position];
    double worst = 0;
    for (const int side : {-1, 1}) {
        const double middle = (exact.contact_speed() + exact.plateau_edge(side)) / 2;
        const double half_width = std::abs(exact.plateau_edge(side) - middle);
        const auto median_of = [&](auto value) {
            std::vector<double> values;
            for (std::size_t a = 0; a < particles.size(); ++a) {
                if (std::abs(position[a].x / tube.end - middle) < half_width) values.push_back(value(a));
            }
            return median(std::move(values));
        };
        const State state = exact.at(middle);
        const double speed = std::abs(state.velocity) > 1e-6 ? std::abs(state.velocity)
                                                             : std::sqrt(1.4 * state.pressure / state.density);
        for (const double error :
             {median_of([&](std::size_t a) { return particles[field::density][a]; }) / state.density - 1,
              median_of([&](std::size_t a) { return particles[field::pressure][a]; }) / state.pressure - 1,
              (median_of([&](std::size_t a) { return particles[field::velocity][a].x; }) - state.velocity) / speed}) {
            worst = worst_of(worst, std::abs(error));
        }
    }
    return worst;
}

}  // namespace

Figures shock_tubes(const Trial& trial) {
    const int count = trial.is_full ? 1000 : 400;
    const std::array<Tube, 3> tubes{{{"sod", {1, 0, 1}, {0.125, 0, 0.1}, 0.2},
                                     {"blast", {1, 0, 1000}, {1, 0, 0.01}, 0.012},
                                     {"rarefaction", {1, -0.5, 0.4}, {1, 0.5, 0.4}, 0.25}}};
    const Tube near_vacuum{"near-vacuum", {1, -2, 0.4}, {1, 2, 0.4}, 0.15};
    Figures figures;
    for (const Method& method : methods()) {
        for (const Tube& tube : tubes) {
            const auto simulation = run_tube(tube, method, count);
            trial.keep(fmt::format("tube-{}-{}", tube.name, method.name), *simulation);
            figures.push_back({fmt::format("{}, {}: largest error of a plateau", method.name, tube.name),
                               plateau_error(simulation->particles(), tube), at_most(0.03),
                               basis::tolerance("the exact Riemann solution")});
        }
        const auto simulation = run_tube(near_vacuum, method, count);
        const Particles& particles = simulation->particles();
        figures.push_back(
            {method.name + ", v = ∓2: least density or pressure",
             std::min(std::ranges::min(particles[field::density]), std::ranges::min(particles[field::pressure])),
             above(0), basis::theory("the exact solution has no vacuum")});
    }
    return figures;
}

}  // namespace periastron::verify
