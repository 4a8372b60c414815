#include <numeric>

#include "analysis/evrard_solution.hpp"
#include "analysis/rasteriser.hpp"
#include "analysis/riemann_solution.hpp"
#include "analysis/sedov_solution.hpp"
#include "numerics/calculus.hpp"
#include "numerics/interpolation.hpp"
#include "support/samples.hpp"
#include "verify/evrard_profile.hpp"
#include "verify/verification.hpp"

namespace periastron::test {
namespace {

TEST(SedovSolution, HasThePublishedRadiiAndKeepsTheMass) {
    EXPECT_NEAR(SedovSolution(3, 5.0 / 3).shock_radius(1), 1.1517, 1e-4);
    // Kamm & Timmes (2007) choose these energies to put the shock at 1, 0.75 and 0.5.
    EXPECT_NEAR(SedovSolution(3, 1.4, 0.851072).shock_radius(1), 1, 1e-4);
    EXPECT_NEAR(SedovSolution(2, 1.4, 0.311357).shock_radius(1), 0.75, 1e-4);
    EXPECT_NEAR(SedovSolution(1, 1.4, 2 * 0.0673185).shock_radius(1), 0.5, 1e-4);
    const SedovSolution blast(3, 1.4);
    const double radius = blast.shock_radius(1);
    EXPECT_NEAR(integrate([&](double r) { return 3 * r * r * blast.density(r, 1); }, 0, radius, 100), power<3>(radius),
                1e-4);
}

TEST(RiemannSolution, HasTorosStarStates) {
    const RiemannSolution sod(1.4, {1, 0, 1}, {0.125, 0, 0.1});
    EXPECT_NEAR(sod.at(0.5).pressure, 0.30313, 1e-5);
    EXPECT_NEAR(sod.at(0.5).density, 0.42632, 1e-5);
    EXPECT_NEAR(sod.at(1.2).density, 0.26557, 1e-5);
    EXPECT_NEAR(sod.contact_speed(), 0.92745, 1e-5);
    EXPECT_NEAR(RiemannSolution(1.4, {1, 0, 1000}, {1, 0, 0.01}).at(21).density, 5.99924, 1e-5);
    EXPECT_NEAR(RiemannSolution(1.4, {1, -2, 0.4}, {1, 2, 0.4}).at(0).pressure, 0.00189, 1e-5);
}

TEST(EvrardSolution, AgreesWithThePublishedProfile) {
    const RadialProfile published = published_evrard_profile();
    if (published.radius.empty()) GTEST_SKIP() << "PERIASTRON_TEST_DATA does not name a folder with the profile";
    const RadialProfile own = evrard_solution(0.8);
    std::vector<double> errors;
    errors.reserve(published.radius.size());
    for (std::size_t i = 0; i < published.radius.size(); ++i) {
        errors.push_back(
            std::abs(interpolate(own.radius, own.density, published.radius[i]) / published.density[i] - 1));
    }
    EXPECT_LT(median(errors), 0.07);  // the published curve is digitised, and good to several per cent
}

TEST(Rasteriser, AColumnMapKeepsTheMassOfParticlesOfEverySize) {
    const Kernel kernel("wendland-c4", 3);
    const std::vector<Vec3d> position{{0.513, 0.477, 3}};
    for (const double support : {1e-9, 0.004, 0.02, 0.06, 0.17, 0.4}) {
        const auto image = rasterise(position, std::array{support}, std::array{2.0}, kernel, {0, 1, 0, 1, 100, 80});
        EXPECT_NEAR(std::reduce(image.begin(), image.end()) / (100 * 80), 2, 1e-3) << support;
    }
}

TEST(Rasteriser, ASliceIsTheKernelSumAtEveryResolution) {
    const Vec3d centre{0.3, 0.4, 0.1};
    for (const std::string name : {"m4", "wendland-c2", "wendland-c6"}) {
        const Kernel kernel(name, 3);
        for (const int side : {10, 33, 200, 700}) {
            const auto image = rasterise(std::array{centre}, std::array{0.5}, std::array{0.125}, kernel,
                                         {0, 1, 0, 1, side, side, 0.2});
            double worst = 0;
            for (int row = 0; row < side; ++row) {
                for (int column = 0; column < side; ++column) {
                    const Vec3d at{(column + 0.5) / side, (row + 0.5) / side, 0.2};
                    worst =
                        std::max(worst, std::abs(image[row * side + column] - kernel.value(norm(at - centre) / 0.5)));
                }
            }
            EXPECT_LT(worst, 0.02 * kernel.value(0)) << name << " " << side;
        }
    }
}

}  // namespace
}  // namespace periastron::test
