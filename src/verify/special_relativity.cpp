/// Shocks, advection and slow flows in Minkowski's spacetime.
#include <cmath>

#include "analysis/relativistic_tube.hpp"
#include "base/error.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

using Assignments = std::vector<std::string>;

struct FastTube {
    std::string name;
    double gamma;
    RelativisticTube::State left, right;
    double end;
    RelativisticTube::State bounds;  ///< on the relative errors behind the shock
    double forming = 0;  ///< the share of the run in which the shock forms; the gas that it meets then is left out
};

/// The medians behind the shock that runs to the right, against the exact state.
void compare_plateau(const FastTube& tube, const std::string& method, Assignments assignments, const Trial& trial,
                     Figures& figures) {
    const auto listed = [](const auto& s) { return fmt::format("[{}, {}, {}]", s.density, s.velocity, s.pressure); };
    assignments.insert(assignments.end(), {"problem.left=" + listed(tube.left), "problem.right=" + listed(tube.right),
                                           fmt::format("eos.gamma={}", tube.gamma)});
    const auto simulation = start_example("relativistic-shock-tube", assignments);
    const Particles start = simulation->published();
    simulation->advance_to(tube.end);
    trial.keep(fmt::format("tube-{}-{}", tube.name, method), *simulation);

    // The shell is thin, so its particles are told by where they started.
    const RelativisticTube exact(tube.gamma, tube.left, tube.right);
    const double swept = (exact.plateau_edge(1) - tube.right.velocity) * tube.end;
    std::vector<bool> is_shocked(start.size() + 1);
    for (std::size_t a = 0; a < start.size(); ++a)
        is_shocked[start[field::id][a]] = above(tube.forming * swept, swept).holds(start[field::position][a].x);
    const Particles& particles = simulation->particles();
    std::vector<double> densities, velocities, pressures;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        if (!is_shocked[particles[field::id][a]]) continue;
        densities.push_back(particles[field::density][a]);
        velocities.push_back(particles[field::velocity][a].x);
        pressures.push_back(particles[field::pressure][a]);
    }
    const RelativisticTube::State state = exact.at((exact.contact_speed() + exact.plateau_edge(1)) / 2);
    const auto add = [&](const char* quantity, double error, double bound) {
        figures.push_back({fmt::format("{}, {}: error of the {}", tube.name, method, quantity), error,
                           from(-bound, bound), basis::tolerance("the exact Riemann solution")});
    };
    add("density", median(densities) / state.density - 1, tube.bounds.density);
    add("velocity", (median(velocities) - state.velocity) / std::abs(state.velocity - tube.right.velocity),
        tube.bounds.velocity);
    add("pressure", median(pressures) / state.pressure - 1, tube.bounds.pressure);
}

Figures exact_plateau(const FastTube& tube, double velocity, double pressure) {
    const RelativisticTube exact(tube.gamma, tube.left, tube.right);
    const RelativisticTube::State state = exact.at((exact.contact_speed() + exact.plateau_edge(1)) / 2);
    const Basis r3d2 = basis::reference("the values in the tests of the exact solver R3D2, with their tolerance");
    return {{tube.name + ", exact: velocity", state.velocity, within(1e-8, velocity), r3d2},
            {tube.name + ", exact: pressure", state.pressure, within(1e-8, pressure), r3d2}};
}

/// For the tube of the example.
Figure order_of_density_error(const FastTube& tube) {
    const RelativisticTube exact(tube.gamma, tube.left, tube.right);
    const auto error_with = [&](int count) {
        const auto simulation = start_example("relativistic-shock-tube", {fmt::format("problem.particles={}", count)});
        simulation->advance_to(tube.end);
        return mean_density_error(*simulation, [&](const Vec3d& at) { return exact.at(at.x / tube.end).density; });
    };
    return order_at_discontinuities(tube.name + ": order of the mean density error, from 250 to 500 particles",
                                    error_with(250), error_with(500));
}

/// The largest of the mean differences of density, velocity and pressure, each over its mean size.
double difference_of(const Particles& first, const Particles& second) {
    double worst = 0;
    for (const FieldInfo* field :
         std::initializer_list<const FieldInfo*>{&field::density, &field::velocity, &field::pressure}) {
        const auto a = first.numbers(*field);
        const auto b = second.numbers(*field);
        worst = worst_of(worst, parallel_sum(a.size(), [&](std::size_t i) { return std::abs(a[i] - b[i]); }) /
                                    parallel_sum(a.size(), [&](std::size_t i) { return std::abs(a[i]); }));
    }
    return worst;
}

Particles in_order(const Simulation& simulation) {
    Particles particles = simulation.published();
    particles.sort_by_id();
    return particles;
}

}  // namespace

Figures relativistic_shocks(const Trial& trial) {
    const FastTube sod{"sod", 5.0 / 3, {10, 0, 40.0 / 3}, {1, 0, 1e-6}, 0.4, {0.03, 0.01, 0.02}};
    const FastTube blast{"blast", 5.0 / 3, {1, 0, 1000}, {1, 0, 0.01}, 0.4, {0.03, 0.03, 0.03}, 0.5};
    const double fast = std::sqrt(1 - 1e-6);
    const FastTube wall{"wall", 4.0 / 3, {1, fast, 1e-5}, {1, -fast, 1e-5}, 0.3, {0.03, 0.03, 0.03}};
    Figures figures = exact_plateau(sod, 0.714020700932637, 1.447945155994138);
    append(figures, exact_plateau(blast, 0.960409611243646, 18.597078678567343));
    figures.push_back(order_of_density_error(sod));
    const auto compare = [&](const FastTube& tube, const std::string& method, const Assignments& assignments) {
        compare_plateau(tube, method, assignments, trial, figures);
    };
    for (const std::string viscosity : {"signal", "pressure", "chow-monaghan"}) {
        const std::string choice = "hydro.viscosity=" + viscosity;
        compare(sod, viscosity, {choice});
        compare(wall, viscosity, {choice, "problem.particles=400", "hydro.precision=double"});
    }
    compare(wall, "mixed", {"problem.particles=400"});
    for (const std::string preset : {"riemann", "mfm"}) {
        const std::string choice = "hydro.scheme=" + preset;
        compare(sod, preset, {choice});
        compare(wall, preset, {choice, "problem.particles=400", "hydro.precision=double"});
        if (trial.is_full)
            compare(blast, preset, {choice, "problem.particles=2500", "time.stepping=individual", "time.courant=0.6"});
    }
    if (!trial.is_full) return figures;
    // Its shell is so thin that the supports of the gas ahead reach through much of it at a lower resolution.
    compare(blast, "signal", {"problem.particles=2500", "time.stepping=individual", "time.courant=0.6"});
    for (const char* other : {"scheme=standard", "scheme=v3", "scheme=v4", "force_gradient=integral",
                              "volume_weight=unity", "volume_weight=pressure", "energy_variable=entropy"})
        compare(sod, other, {fmt::format("hydro.{}", other)});
    // The shock flattens the lattice sevenfold. Constant viscosity keeps that quiet, and the density is only reported.
    FastTube slab = sod;
    slab.bounds.density = Range{}.high;
    compare(slab, "3D",
            {"box.dimensions=3", "problem.particles=6400", "problem.layers=4", "problem.placement=close-packed",
             "hydro.scheme=standard", "hydro.steering=constant", "time.courant=0.5"});
    return figures;
}

Figures advection(const Trial& trial) {
    const Configuration configuration = configure_example("advection", {});
    const auto simulation = start_simulation(configuration);
    const Particles start = in_order(*simulation);
    simulation->advance_to(configuration.schedule.end.value_or(0));
    trial.keep("advection", *simulation);
    const Particles end = in_order(*simulation);
    const auto largest_change = [&](const Field<double>& field) {
        return parallel_max(start.size(), 0.0,
                            [&](std::size_t a) { return std::abs(end[field][a] / start[field][a] - 1); });
    };
    const double slip = parallel_max(start.size(), 0.0, [&](std::size_t a) {
        return norm(configuration.physics.box.wrapped(end[field::position][a]) - start[field::position][a]);
    });
    // After whole crossings the wedge is back where it began, as is one that never moved.
    constexpr double part = 0.5;  // a quarter of a crossing
    const auto moving = start_simulation(configuration);
    moving->advance_to(part);
    const Basis unchanged = basis::rounding("uniform motion changes nothing, with sums in single precision");
    return {{"largest change of the density N", largest_change(field::frame_density), at_most(1e-6), unchanged},
            {"largest change of the density n", largest_change(field::density), at_most(1e-6), unchanged},
            {"largest distance from the first position", slip, at_most(1e-6), unchanged},
            against_null("error of the particles' paths in a quarter of a crossing",
                         path_error(start, moving->particles(), configuration.physics.box, straight_path(part))),
            {"steps", static_cast<double>(simulation->steps())}};
}

Figures newtonian_limit(const Trial& trial) {
    Figures figures;
    for (const std::string scheme : {"default", "signal-velocity", "standard", "v3"}) {
        // The default's form depends on the spacetime.
        const std::string viscosity = scheme == "default" || scheme == "v3" ? "pressure" : "signal";
        for (const std::string precision : {"mixed", "double"}) {
            const auto solve = [&](const std::string& spacetime) {
                const auto simulation =
                    start_example("shock-tube", {"spacetime.type=" + spacetime, "hydro.scheme=" + scheme,
                                                 "hydro.precision=" + precision, "hydro.viscosity=" + viscosity,
                                                 "problem.left=[1, 0, 1e-6]", "problem.right=[0.125, 0, 1e-7]",
                                                 fmt::format("problem.particles={}", trial.is_full ? 1000 : 400)});
                simulation->advance_to(200);
                return in_order(*simulation);
            };
            figures.push_back({fmt::format("{}, {}: mean difference from the Newtonian profiles", scheme, precision),
                               difference_of(solve("newtonian"), solve("minkowski")), at_most(1e-3),
                               basis::tolerance("the Newtonian run")});
        }
    }
    return figures;
}

}  // namespace periastron::verify
