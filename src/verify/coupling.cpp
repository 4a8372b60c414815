/// The two mappings between particles and the mesh.
#include <random>

#include "numerics/regression.hpp"
#include "spacetime/dynamical_spacetime.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// Positive within a few units of the origin, and with every term.
double test_polynomial(int order, const Vec3d& x) {
    static const Monomials monomials(Monomials::most_order, 3);
    double total = 0;
    for (int k = 0; k < monomials.size(order); ++k) {
        double term = k == 0 ? 10 : std::cos(k);
        for (int axis = 0; axis < 3; ++axis) term *= std::pow(x[axis] / 6, monomials.entries()[k].powers[axis]);
        total += term;
    }
    return total;
}

Figures check_interpolation() {
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> uniform(-1, 1);
    mesh::Hierarchy hierarchy({.spacing = 1, .cells = 16, .variables = 2}, std::array{Vec3d{}});
    for (mesh::Grid& grid : hierarchy.present(0)) {
        mesh::for_each_cell(grid.cells(), [&](const mesh::Cell& cell) {
            *grid.at(cell, 0) = uniform(random);
            *grid.at(cell, 1) = test_polynomial(4, mesh::centre_of(cell, 1));
        });
    }
    // In pairs, on both sides of a plane through the cells' centres, where the stencil changes.
    std::vector<Vec3d> points;
    for (int i = 0; i < 300; ++i) {
        Vec3d point{4 * uniform(random), 4 * uniform(random), 4 * uniform(random)};
        const double face = std::round(point[i % 3]) + 0.5;
        for (const double side : {-1e-12, 1e-12}) {
            point[i % 3] = face + side;
            points.push_back(point);
        }
    }
    mesh::Sampler sampler;
    sampler.load(hierarchy, points, 2);
    double jump = 0;
    double error = 0;
    for (std::size_t i = 0; i < points.size(); i += 2) {
        std::array<mesh::Sample<2>, 2> sides{};
        sampler.sample<2>(i, sides, 2);
        for (std::size_t row = 0; row < sides[0].size(); ++row)
            jump = worst_of(jump, std::abs(sides[1][row][0] - sides[0][row][0]));
        error = worst_of(error, std::abs(sides[0][0][1] / test_polynomial(4, points[i]) - 1));
    }
    return {{"random data: largest jump of a value or of two derivatives across a face", jump, at_most(1e-9),
             basis::rounding("the interpolant has two continuous derivatives, and the points are 2e-12 apart")},
            {"largest error of interpolating a quartic", error, at_most(1e-13),
             basis::rounding("the interpolant is exact to degree four, in double precision")}};
}

double regression_error(int order, Precision precision) {
    std::mt19937_64 random(2);
    std::uniform_real_distribution<double> jitter(-0.03, 0.03);
    constexpr double spacing = 0.4;
    std::vector<mesh::Carrier> carriers;
    mesh::for_each_cell(mesh::Region{}.grown(14), [&](const mesh::Cell& cell) {
        const Vec3d position = mesh::centre_of(cell, spacing) + Vec3d{jitter(random), jitter(random), jitter(random)};
        carriers.push_back({position, power<3>(spacing), {}});
        carriers.back().density.fill(test_polynomial(order, position));
    });
    const mesh::Region box = mesh::Region{}.grown(4);
    mesh::Deposit deposit(precision, 0);
    deposit.run(mesh::Layout::of(1, mesh::Symmetry::none, {box}), carriers, order);
    double error = 0;
    mesh::for_each_cell(box, [&](const mesh::Cell& cell) {
        for (int k = 0; k < mesh::Carrier::densities; ++k)
            error = worst_of(
                error,
                std::abs(*deposit.densities(0).at(cell, k) / test_polynomial(order, mesh::centre_of(cell, 1)) - 1));
    });
    return error;
}

}  // namespace

Figures coupling(const Trial& trial) {
    Figures figures = check_interpolation();
    for (const auto& [name, precision, bound] :
         {std::tuple{"double", Precision::full, 1e-11}, {"mixed", Precision::mixed, 1e-4}}) {
        double worst = 0;
        for (int order = 0; order <= Monomials::most_order; ++order)
            worst = worst_of(worst, regression_error(order, precision));
        figures.push_back({fmt::format("{}: largest error of regression on polynomials of its order, 0 to 4", name),
                           worst, at_most(bound),
                           basis::rounding("regression is exact to its order, in the precision of its sums")});
    }

    const auto simulation =
        start_example("relativistic-star", {fmt::format("problem.particles={}", trial.is_full ? 30000 : 4000),
                                            "mesh.cells=40", "mesh.spacing=0.55", "mesh.levels=2"});
    const mesh::Hierarchy& hierarchy = simulation->mesh()->hierarchy();
    bssn::GasLoad gas({}, simulation->physics().units);
    gas.of(simulation->particles())->prepare(hierarchy, {hierarchy.finest(), 0, 0, 0, {}});
    const mesh::Grid& densities = gas.densities(0);
    double mass = 0;
    mesh::for_each_cell(densities.cells(),
                        [&](const mesh::Cell& cell) { mass += *densities.at(cell, bssn::source::mass); });
    figures.push_back({"a star's rest mass on the mesh over that of its particles",
                       2 * power<3>(0.55) * mass / simulation->diagnostics()["mass"], from(0.99, 1.01),
                       basis::tolerance("the particles' rest mass")});
    return figures;
}

}  // namespace periastron::verify
