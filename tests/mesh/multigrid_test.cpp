#include "mesh/multigrid.hpp"

#include <gtest/gtest.h>

#include <numbers>

namespace periastron::mesh {
namespace {

constexpr std::array<Vec3d, 2> lumps{{{5.1, 0.3, 0}, {-4.4, 0, 0}}};

/// The potential of two of Plummer's spheres, which is even in z, or the derivative of that by z.
double potential_of_lumps(const Vec3d& x, int variable) {
    double total = 0;
    for (const Vec3d& centre : lumps) {
        const double s = 1 + dot(x - centre, x - centre);
        total += variable == 0 ? -1 / std::sqrt(s) : x.z / std::pow(s, 1.5);
    }
    return total;
}

double laplacian_of_lumps(const Vec3d& x, int variable) {
    double total = 0;
    for (const Vec3d& centre : lumps) {
        const double s = 1 + dot(x - centre, x - centre);
        total += variable == 0 ? 3 / std::pow(s, 2.5) : -15 * x.z / std::pow(s, 3.5);
    }
    return total;
}

struct Solved {
    double error = 0;  ///< the largest on the finest level
    double integral = 0;
};

Solved solve_lumps(int cells, Symmetry symmetry, int cycles) {
    Hierarchy hierarchy(
        Multigrid::prepared(
            {.spacing = 6.0 / cells, .levels = 9, .cells = cells, .symmetry = symmetry, .variables = 2, .odd = 2}),
        lumps);
    Multigrid multigrid(hierarchy);
    for (int cycle = 0; cycle < cycles; ++cycle) {
        multigrid.cycle([&](int level, std::size_t /*patch*/, const Grid& /*fields*/, Grid& sources) {
            for_each_cell(sources.cells(), [&](const Cell& cell) {
                for (const int k : {0, 1})
                    *sources.at(cell, k) = laplacian_of_lumps(centre_of(cell, hierarchy.layout(level).spacing), k);
            });
        });
    }
    Solved solved{.integral = multigrid.integral(0)};
    for (const Grid& grid : hierarchy.values(hierarchy.finest())) {
        for_each_cell(grid.cells(), [&](const Cell& cell) {
            for (const int k : {0, 1}) {
                const double exact = potential_of_lumps(centre_of(cell, 6.0 / cells), k);
                solved.error = std::max(solved.error, std::abs(*grid.at(cell, k) - exact));
            }
        });
    }
    return solved;
}

TEST(Multigrid, ReachesFourthOrderInAFewCycles) {
    const Solved coarse = solve_lumps(24, Symmetry::equatorial, 8);
    const Solved fine = solve_lumps(48, Symmetry::equatorial, 8);
    EXPECT_LT(fine.error, 5e-4);
    EXPECT_GT(std::log2(coarse.error / fine.error), 3.5);
    EXPECT_NEAR(fine.integral / (8 * std::numbers::pi), 1, 1e-3);
}

TEST(Multigrid, GivesTheSameWithoutTheMirror) {
    EXPECT_NEAR(solve_lumps(24, Symmetry::none, 3).error, solve_lumps(24, Symmetry::equatorial, 3).error, 1e-12);
}

}  // namespace
}  // namespace periastron::mesh
