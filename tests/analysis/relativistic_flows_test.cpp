#include <numbers>

#include "analysis/michel_flow.hpp"
#include "analysis/relativistic_tube.hpp"
#include "analysis/spectrum.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

TEST(RelativisticTubes, HaveThePublishedStatesOfTheBlastWave) {
    // Martí & Müller (2003), problem 2.
    const RelativisticTube blast(5.0 / 3, {1, 0, 1000}, {1, 0, 0.01});
    EXPECT_NEAR(blast.contact_speed(), 0.960, 5e-4);
    EXPECT_NEAR(blast.plateau_edge(1), 0.987, 5e-4);
    EXPECT_NEAR(blast.at(0.97).density, 10.42, 5e-3);
    EXPECT_NEAR(blast.at(0.97).pressure, 18.60, 5e-3);
}

TEST(RelativisticTubes, CompressColdGasAsBlandfordAndMcKeeFound) {
    const double v = std::sqrt(1 - 1e-6);
    const RelativisticTube wall(4.0 / 3, {1, v, 1e-12}, {1, -v, 1e-12});
    EXPECT_NEAR(wall.at(0.1).density, 4 * 1000 + 3, 1e-4);
    EXPECT_NEAR(wall.plateau_edge(1), 1000 * v / (3 * 1001), 1e-9);
}

TEST(RelativisticTubes, AreNewtonianWhenSlow) {
    const RelativisticTube slow(1.4, {1, 0, 1e-8}, {0.125, 0, 1e-9});
    const RiemannSolution sod(1.4, {1, 0, 1}, {0.125, 0, 0.1});
    for (const double speed : {-1.5, -0.6, 0.5, 1.2, 2.0}) {
        EXPECT_NEAR(slow.at(1e-4 * speed).density, sod.at(speed).density, 1e-6);
        EXPECT_NEAR(1e4 * slow.at(1e-4 * speed).velocity, sod.at(speed).velocity, 1e-6);
    }
}

TEST(MichelsFlow, IsSonicAtItsSonicRadiusAndBondisFarOut) {
    const MichelFlow flow(4.0 / 3, 8);
    const auto mach = [&](double r) {
        const MichelFlow::State s = flow.at(r);
        return s.inflow / std::sqrt((1 - 2 / r + square(s.inflow)) * 4 / 9 * s.energy / (1 + 4 * s.energy / 3));
    };
    EXPECT_NEAR(mach(8), 1, 1e-7);
    EXPECT_GT(mach(7.9), 1.005);
    EXPECT_LT(mach(8.1), 0.995);
    // For Γ = 4/3 Bondi's gas is 2³ times as dense at the sonic radius as at infinity.
    EXPECT_NEAR(MichelFlow(4.0 / 3, 1e6).at(1e14).density, 1.0 / 8, 1e-5);
}

TEST(Spectra, FindWeakPeaksInUnevenSamples) {
    std::vector<double> times, signal;
    for (int i = 0; i < 1500; ++i) {
        const double t = times.emplace_back((i + 0.3 * std::sin(i)) / 500);
        signal.push_back(7 + std::sin(2 * std::numbers::pi * 2.7 * t) +
                         0.05 * std::cos(2 * std::numbers::pi * 6.3 * t));
    }
    EXPECT_THAT(spectral_peaks(times, signal, 1, 20, 2),
                testing::ElementsAre(testing::DoubleNear(2.7, 0.003), testing::DoubleNear(6.3, 0.01)));
}

}  // namespace
}  // namespace periastron::test
