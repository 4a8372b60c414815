#include "mesh/cloud.hpp"

#include <gtest/gtest.h>

#include <random>

#include "mesh/deposit.hpp"
#include "mesh/sampler.hpp"

namespace periastron::mesh {
namespace {

TEST(Cloud, HasItsMassItsPlaceItsVarianceAndNoSkewWhereverItIs) {
    const Region box = Region{}.grown(8);
    for (const double variance : {0.0, 0.05, 0.2, 5.0}) {
        for (const Vec3d position : {Vec3d{0.25, 0.25, 0.25}, Vec3d{0.31, -1.07, 0}}) {
            Deposit deposit(Precision::full, 0);
            deposit.run(Layout::of(0.5, Symmetry::none, {box}), std::array{Carrier{position, 2, {1.5}, variance}},
                        Deposit::clouds);
            std::array<Vec3d, 4> moments{};
            const Grid& grid = deposit.densities(0);
            for_each_cell(grid.cells(), [&](const Cell& cell) {
                Vec3d term = *grid.at(cell) / 8 * Vec3d{1, 1, 1};
                for (Vec3d& moment : moments)
                    moment += std::exchange(term, times(term, centre_of(cell, 0.5) - position));
            });
            const std::array wanted{3.0, 0.0, 3 * std::min(variance, largest_cloud_variance / 4), 0.0};
            for (int order = 0; order < 4; ++order)
                EXPECT_LT(norm(moments[order] - wanted[order] * Vec3d{1, 1, 1}), 1e-13) << order << " " << variance;
        }
    }
}

/// The energy of a cloud in a field is the same from both sides, and the force and the widening are its derivatives.
TEST(Cloud, FeelsAFieldAsItGivesItsMass) {
    std::mt19937_64 random(3);
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (const Symmetry symmetry : {Symmetry::none, Symmetry::equatorial}) {
        Hierarchy hierarchy({.spacing = 0.7, .cells = 16, .symmetry = symmetry, .variables = 1}, std::array{Vec3d{}});
        Grid& field = hierarchy.present(0)[0];
        for_each_cell(field.cells(), [&](const Cell& cell) { *field.at(cell) = uniform(random); });
        const auto energy = [&](const Vec3d& position, double variance) {
            Deposit deposit(Precision::full, 0);
            deposit.run(hierarchy.layout(0), std::array{Carrier{position, 1, {1}, variance}}, Deposit::clouds);
            double total = 0;
            for_each_cell(deposit.densities(0).cells(),
                          [&](const Cell& cell) { total += *deposit.densities(0).at(cell) * *field.at(cell); });
            return (symmetry == Symmetry::none ? 1 : 2) * power<3>(0.7) * total;
        };
        for (int trial = 0; trial < 20; ++trial) {
            const std::array point{2 * Vec3d{uniform(random), uniform(random), uniform(random)}};
            const std::array variance{0.3 + 0.25 * uniform(random)};
            Sampler sampler;
            sampler.load(hierarchy, point, 1);
            std::array<Sample<2>, 1> samples{};
            sampler.sample<2>(0, samples, 1, variance);
            const Sample<2>& rows = samples[0];
            constexpr double step = 1e-6;
            const auto slope = [&](const Vec3d& move, double widening) {
                return (energy(point[0] + step * move, variance[0] + step * widening) -
                        energy(point[0] - step * move, variance[0] - step * widening)) /
                       (2 * step);
            };
            EXPECT_NEAR(rows[0][0], energy(point[0], variance[0]), 1e-13);
            EXPECT_NEAR(rows[1][0] + 2 * rows[2][0] + 3 * rows[3][0], slope({1, 2, 3}, 0), 1e-7);
            EXPECT_NEAR((rows[4][0] + rows[7][0] + rows[9][0]) / 2, slope({}, 1), 1e-7);
        }
    }
}

}  // namespace
}  // namespace periastron::mesh
