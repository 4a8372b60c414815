/// Einstein's equations in vacuum against exact solutions, after Babiuc et al. (2008).
#include <numbers>
#include <random>

#include "spacetime/evolution.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

using namespace bssn;

constexpr double wave_number = 2 * std::numbers::pi;

/// A periodic box of length one.
struct Torus {
    Torus(const Formulation& formulation, const mesh::Cell& cells, double courant, int stages = 4)
        : evolution(formulation,
                    mesh::Hierarchy(nesting_for(formulation, {.spacing = 1.0 / cells.x,
                                                              .symmetry = mesh::Symmetry::periodic,
                                                              .stages = stages,
                                                              .courant = courant}),
                                    mesh::Region{{}, cells}),
                    ledger) {}

    /// The largest difference between a variable and a function of x.
    template <class Exact>
    double error(int index, Exact exact) {
        double worst = 0;
        for (const mesh::Grid& grid : evolution.hierarchy().present(0)) {
            mesh::for_each_cell(grid.cells(), [&](const mesh::Cell& cell) {
                worst =
                    worst_of(worst, std::abs(*grid.at(cell, index) -
                                             exact(mesh::centre_of(cell, evolution.hierarchy().layout(0).spacing).x)));
            });
        }
        return ranks::greatest(worst);
    }

    Ledger ledger;
    Evolution evolution;
};

Formulation harmonic(int order, bool has_theta = false) {
    return {
        .gauge{.is_harmonic = true, .drives_shift = false}, .has_theta = has_theta, .order = order, .dissipation = 0.1};
}

Wide sine_of(const Wide& x, double phase = 0) {
    return Wide::generate([&](int lane) { return std::sin(wave_number * x[lane] + phase); });
}

double gauge_wave_error(const Formulation& formulation, int cells, double courant, int stages) {
    constexpr double amplitude = 0.1;
    Torus torus(formulation, {cells, 4, 4}, courant, stages);
    torus.evolution.start([](const Vec3<Wide>& x) {
        Slice slice;
        slice.metric.xx = 1 - amplitude * sine_of(x.x);
        slice.lapse = sqrt(slice.metric.xx);
        slice.curvature.xx = -wave_number / 2 * amplitude * sine_of(x.x, std::numbers::pi / 2) / slice.lapse;
        return slice;
    });
    torus.evolution.evolve_for(1);
    return torus.error(variable::lapse,
                       [](double x) { return std::sqrt(1 - amplitude * std::sin(wave_number * x)) - 1; });
}

/// The largest, over the amplitude.
double linear_wave_error(int order, int cells, double time) {
    constexpr double amplitude = 1e-8;
    Torus torus({.gauge{.damping = 1}, .order = order, .dissipation = 0.1}, {cells, 4, 4}, 0.25);
    torus.evolution.start([](const Vec3<Wide>& x) {
        const Wide strain = amplitude * sine_of(x.x);
        const Wide curvature = wave_number / 2 * amplitude * sine_of(x.x, std::numbers::pi / 2);
        return Slice{.metric{.xx = 1, .yy = 1 + strain, .zz = 1 - strain},
                     .curvature{.yy = curvature, .zz = -curvature}};
    });
    torus.evolution.evolve_for(time);
    const auto exact = [time](double x) { return amplitude * std::sin(wave_number * (x - time)); };
    return torus.error(variable::metric + pair_index(1, 1), exact) / amplitude;
}

/// For each variable, the rms rate within a cube of side 0.8 just outside the horizon.
Variables<double> rates_on_kerr(const Formulation& formulation, int cells) {
    const double spacing = 0.8 / cells;
    const mesh::Region cube = mesh::Region{{}, {cells, cells, cells}}.shifted({2 * cells, cells, cells});
    const mesh::Nesting nesting = nesting_for(formulation, {});
    std::array<mesh::Grid, 4> grids;
    for (mesh::Grid& grid : grids) grid.reshape(cube.grown(nesting.ghosts), nesting.variables, nesting.ghosts);
    auto& [state, zero, next, rates] = grids;
    fill_from(stationary_slice(kerr_schild(1, 0.7)), spacing, state);
    sweep(formulation, {spacing, cube}, {state, state, zero, next, &rates, {1, 0, 0}});
    Variables<double> means{};
    mesh::for_each_cell(cube, [&](const mesh::Cell& cell) {
        for (int index = 0; index < nesting.variables; ++index)
            means[index] += square(*rates.at(cell, index)) / static_cast<double>(cube.size());
    });
    for (double& each : means) each = std::sqrt(each);
    return means;
}

}  // namespace

Figures gauge_wave(const Trial& trial) {
    const int cells = trial.is_full ? 48 : 24;
    Figures figures;
    const auto add = [&](const std::string& name, const Formulation& formulation, double courant, int stages = 4) {
        const double fine = gauge_wave_error(formulation, 2 * cells, courant, stages);
        figures.push_back({name + ": order", std::log2(gauge_wave_error(formulation, cells, courant, stages) / fine),
                           from(formulation.order - 0.2),
                           basis::convergence("the order of the differences, less 0.2")});
        figures.push_back({fmt::format("{}: error of the lapse with {} cells", name, 2 * cells), fine});
    };
    add("fourth order", harmonic(4), 0.25);
    add("sixth order", harmonic(6), 0.05);
    add("fourth order, Z4c", harmonic(4, true), 0.25);
    add("fourth order, rk3", harmonic(4), 0.05, 3);
    return figures;
}

Figures linear_wave(const Trial& trial) {
    Figures figures;
    for (const auto& [order, cells] : {std::pair{4, 100}, {6, 50}}) {
        const int crossings = trial.is_full ? 10 : 1;
        // After whole crossings the wave is back where it began, as is one that never moved.
        for (const double time : {static_cast<double>(crossings), 0.25}) {
            figures.push_back(
                {fmt::format("order {}, {} cells: largest error over the amplitude at t = {}", order, cells, time),
                 linear_wave_error(order, cells, time), at_most(1e-4), basis::tolerance("the exact linear wave")});
        }
        figures.push_back(
            order_of_convergence(fmt::format("order {}: the order from {} cells to twice that", order, cells / 2),
                                 linear_wave_error(order, cells / 2, 1), linear_wave_error(order, cells, 1), 4,
                                 "that of the Runge–Kutta steps"));
    }
    return figures;
}

Figures noise(const Trial& trial) {
    Figures figures;
    const auto watch = [&](const std::string& name, Evolution& evolution, double span) {
        mesh::Hierarchy& hierarchy = evolution.hierarchy();
        std::mt19937_64 random(1);
        for (int level = 0; level <= hierarchy.finest(); ++level) {
            for (mesh::Grid& grid : hierarchy.present(level)) {
                mesh::for_each_cell(grid.cells(), [&](const mesh::Cell& cell) {
                    for (int index = 0; index < grid.variables(); ++index)
                        *grid.at(cell, index) = std::uniform_real_distribution(-1e-10, 1e-10)(random);
                });
            }
        }
        const auto violation = [&] {
            return std::apply([](double a, double b) { return std::hypot(a, b); }, evolution.constraint_norms(nullptr));
        };
        const double first = violation();
        std::array<double, 10> later{};
        for (double& each : later) {
            evolution.evolve_for(span / later.size());
            each = violation() / first;
        }
        const Basis stable = basis::theory("a stable scheme does not amplify noise");
        figures.push_back(
            {name + ": the constraints' largest norm over their first", std::ranges::max(later), at_most(1), stable});
        figures.push_back({name + ": their last over that at half the time", later[9] / later[4], at_most(1), stable});
        figures.push_back(
            against_null(name + ": their last over their first", later[9], "a mesh that is never stepped"));
    };
    for (const auto& [name, formulation] :
         {std::pair{"BSSN", Formulation{.gauge{.damping = 1}, .dissipation = 0.1}},
          {"Z4c, sixth order",
           {.gauge{.damping = 1}, .has_theta = true, .constraint_damping = 0.02, .order = 6, .dissipation = 0.1}}}) {
        Torus torus(formulation, {16, 8, 8}, 0.45);
        watch(name, torus.evolution, trial.is_full ? 100 : 5);
    }
    const Formulation formulation{.gauge{.damping = 1}, .dissipation = 0.1};
    Ledger ledger;
    Evolution nested(
        formulation,
        mesh::Hierarchy(
            nesting_for(
                formulation,
                {.spacing = 0.5, .levels = 2, .cells = 24, .symmetry = mesh::Symmetry::equatorial, .courant = 0.45}),
            std::array{Vec3d{}}),
        ledger);
    watch("two levels, open", nested, trial.is_full ? 240 : 9);
    return figures;
}

Figures stationary_hole(const Trial& /*trial*/) {
    Figures figures;
    for (const int order : {4, 6}) {
        // The gauge conditions do not keep Kerr and Schild's lapse and shift.
        const Formulation formulation{.gauge{}, .has_theta = true, .constraint_damping = 0.1, .order = order};
        const Variables<double> coarse = rates_on_kerr(formulation, 12);
        const Variables<double> fine = rates_on_kerr(formulation, 24);
        double least_order = Range{}.high;
        std::array<double, 2> norms{};
        for (int index = 0; index < variable::count; ++index) {
            if (index >= variable::lapse && index < variable::trace) continue;
            least_order = std::min(least_order, std::log2(coarse[index] / fine[index]));
            norms = {std::hypot(norms[0], coarse[index]), std::hypot(norms[1], fine[index])};
        }
        const auto name = [&](std::string_view what) { return fmt::format("order {}: {}", order, what); };
        figures.push_back({name("the order at which the rates vanish"), std::log2(norms[0] / norms[1]),
                           from(order - 0.2), basis::convergence("the order of the differences, less 0.2")});
        figures.push_back({name("the least for any variable, which a wrong term would make zero"), least_order,
                           from(order - 1), basis::convergence("the order of the differences, less one")});
        figures.push_back({name("the norm of the rates at a spacing of M/30"), norms[1]});
    }
    return figures;
}

}  // namespace periastron::verify
