#include "mesh/hierarchy.hpp"

#include <gtest/gtest.h>

#include "mesh/deposit.hpp"
#include "mesh/sampler.hpp"

namespace periastron::mesh {
namespace {

/// Of degree five along each axis. The first is even in z, and the second odd.
double quintic(const Vec3d& x, int variable) {
    const Vec3d s = x / 20;
    return (1 + power<5>(s.x) - s.x * power<4>(s.y) + power<5>(s.y)) *
           (variable == 0 ? 1 + power<4>(s.z) : s.z + power<5>(s.z));
}

template <class Visit>
void for_each_value(Hierarchy& hierarchy, int level, int ghosts, Visit visit) {
    for (Grid& grid : hierarchy.present(level)) {
        for_each_cell(grid.cells().grown(ghosts), [&](const Cell& cell) {
            for (int variable = 0; variable < grid.variables(); ++variable)
                visit(*grid.at(cell, variable), centre_of(cell, hierarchy.layout(level).spacing), variable);
        });
    }
}

Hierarchy with_quintics(Symmetry symmetry, int stages, std::span<const Vec3d> centres) {
    Hierarchy hierarchy({.spacing = 0.25,
                         .levels = 3,
                         .cells = 24,
                         .symmetry = symmetry,
                         .ghosts = 3,
                         .variables = 2,
                         .odd = 2,
                         .stages = stages,
                         .courant = 0.4,
                         .longest_step = 10},
                        centres);
    for (int level = 0; level <= hierarchy.finest(); ++level)
        for_each_value(hierarchy, level, 0,
                       [](double& value, const Vec3d& x, int variable) { value = quintic(x, variable); });
    return hierarchy;
}

/// The largest relative error of all cells and inner ghosts, against a multiple of the quintics.
double error_of(Hierarchy& hierarchy, double factor) {
    double worst = 0;
    for (int level = 0; level <= hierarchy.finest(); ++level) {
        for_each_value(hierarchy, level, level > 0 ? 3 : 0, [&](double value, const Vec3d& x, int variable) {
            worst = std::max(worst, std::abs(value / factor - quintic(x, variable)));
        });
    }
    return worst;
}

TEST(Hierarchy, KeepsQuinticsWhileItsBoxesMoveJoinAndAreRefined) {
    for (const Symmetry symmetry : {Symmetry::none, Symmetry::equatorial}) {
        std::array centres{Vec3d{-4, 0, 0}, Vec3d{4, 0.5, 0}};
        Hierarchy hierarchy = with_quintics(symmetry, 4, centres);
        EXPECT_EQ(hierarchy.layout(1).boxes.size(), 1U);
        EXPECT_EQ(hierarchy.layout(2).boxes.size(), 2U);
        EXPECT_LT(error_of(hierarchy, 1), 1e-13);
        centres = {Vec3d{-1, 1, 0}, Vec3d{2, 0, 0}};
        hierarchy.follow(centres);
        hierarchy.refine(centres);
        ASSERT_EQ(hierarchy.layout(2).boxes.size(), 1U);
        EXPECT_EQ(hierarchy.layout(2).boxes[0].low.x, -16);
        EXPECT_EQ(hierarchy.layout(2).boxes[0].high.x, 20);
        EXPECT_LT(error_of(hierarchy, 1), 1e-13);
    }
}

TEST(Hierarchy, HasCoarseBoxesThatStandStillAndCutNoFineOneWhileTwoBodiesTurn) {
    const Nesting nesting{.spacing = 1, .levels = 6, .cells = 24, .ghosts = 3, .variables = 1, .stages = 0};
    for (const double radius : {2.9, 5.0, 11.9, 17.0}) {
        std::vector<Region> first;
        for (int turn = 0; turn < 12; ++turn) {
            const Vec3d centre = radius * Vec3d{std::cos(0.3 * turn), std::sin(0.3 * turn), 0};
            const Hierarchy hierarchy(nesting, std::array{centre, -0.5 * centre});
            if (turn == 0) first = hierarchy.layout(2).boxes;
            EXPECT_TRUE(hierarchy.layout(2).boxes == first);
            EXPECT_EQ(first[0].low, -first[0].high);
            const Region own = cube_about(centre, nesting.cells, 1, Symmetry::none);
            EXPECT_TRUE(
                std::ranges::any_of(hierarchy.layout(5).boxes, [&](const Region& box) { return box.holds(own); }));
        }
    }
}

/// With y' = y a fine level's ghosts should be just what its own cells are, at each stage.
TEST(Hierarchy, GivesGhostsTheErrorsOfTheirStage) {
    for (const int stages : {3, 4}) {
        const auto mismatch = [&](double rate) {
            Hierarchy hierarchy = with_quintics(Symmetry::equatorial, stages, std::array{Vec3d{}});
            double worst = 0;
            std::array<int, 3> counts{};
            const Equations growth = [&](const LevelStage& stage) {
                ++counts[stage.level];
                const double spacing = hierarchy.layout(stage.level).spacing;
                const PatchStage& work = stage.patches[0].second;
                const auto factor = [&](const Cell& cell) {
                    return *work.state.at(cell) / quintic(centre_of(cell, spacing), 0);
                };
                const Cell corner = work.state.cells().low;
                if (stage.level > 0) worst = std::max(worst, std::abs(factor(corner - Cell{2, 0, 0}) - factor(corner)));
                for_each_cell(work.state.cells(), [&](const Cell& cell) {
                    for (const int k : {0, 1}) {
                        const double slope = rate * *work.state.at(cell, k);
                        const double total = *work.old_total.at(cell, k);
                        if (work.total != nullptr) *work.total->at(cell, k) = total + work.update.to_total * slope;
                        *work.next.at(cell, k) = work.update.next(*work.start.at(cell, k), total, slope);
                    }
                });
            };
            // The finest level is held to shorter steps than it could take.
            double time = 0;
            do {
                const double step = hierarchy.lead(0.4, 0.08, growth);
                for (int stage = 0; stage < stages; ++stage) hierarchy.advance(step, growth);
                time += step;
            } while (!hierarchy.is_level());
            EXPECT_NEAR(time, 0.4, 1e-14);
            EXPECT_EQ(counts, (std::array{stages, 2 * stages, 6 * stages}));
            EXPECT_LT(error_of(hierarchy, std::exp(0.4 * rate)), 1e-4);
            return worst;
        };
        EXPECT_GT(std::log2(mismatch(0.2) / mismatch(0.1)), stages - 0.1);
    }
}

TEST(Sampler, MirrorsOddVariablesAndFallsOffBeyondTheMesh) {
    const Hierarchy hierarchy = with_quintics(Symmetry::equatorial, 4, std::array{Vec3d{}});
    const std::array points{Vec3d{1, 2, -0.1}, Vec3d{-7, 3, -5}, Vec3d{0, 0, 9}, Vec3d{0, 0, 36}};
    Sampler sampler;
    sampler.load(hierarchy, points, 2);
    std::array<Sample<1>, 4> samples{};
    sampler.sample<1>(0, samples, 2);
    for (const int k : {0, 1}) {
        for (const int i : {0, 1}) {
            const Vec3d up{0, 0, 1e-4};
            EXPECT_NEAR(samples[i][0][k], quintic(points[i], k), 1e-6);
            EXPECT_NEAR(samples[i][3][k], (quintic(points[i] + up, k) - quintic(points[i] - up, k)) / 2e-4, 1e-5);
        }
        EXPECT_NEAR(samples[3][0][k], samples[2][0][k] / 4, 1e-14);
    }
    EXPECT_EQ(sampler.beyond(), 1U);
}

TEST(Deposit, KeepsTheMassOfLoneParticlesOfAnySize) {
    const Region box{{-12, -12, 0}, {12, 12, 12}};
    for (const double volume : {1.0, 8.0, 1e6}) {
        Deposit deposit(Precision::full, 2);
        deposit.run(Layout::of(1, Symmetry::equatorial, {box}),
                    std::array{Carrier{{0.3, -1.2, -6.5}, volume, {1 / volume, 1 / volume}}}, 2);
        Vec3d total;
        const Grid& grid = deposit.densities(0);
        for_each_cell(grid.cells(), [&](const Cell& cell) { total += Vec3d{*grid.at(cell, 0), *grid.at(cell, 1), 0}; });
        EXPECT_NEAR(total.x, 0.5, 1e-3);
        EXPECT_EQ(total.y, -total.x);
    }
}

}  // namespace
}  // namespace periastron::mesh
