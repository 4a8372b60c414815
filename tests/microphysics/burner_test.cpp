#include "microphysics/burner.hpp"

#include <gtest/gtest.h>

#include "numerics/random.hpp"

namespace periastron {
namespace {

Burner usual_burner() { return {std::make_shared<const Helmholtz>(Composition{}, true, UnitSystem::cgs())}; }

Zone zone_of(const Burner& burner, const ByIsotope<double>& fuel, double density, double temperature, double time) {
    const Helmholtz::Plasma plasma(*burner.matter, {density, 0.5, mean_mass_number(fuel)});
    const double energy = (plasma.cold().energy + plasma.heat(std::log(temperature)).energy)[0];
    return {density, 0.5, energy, temperature, time, Range{}.high, fuel};
}

std::vector<Zone> random_zones(const Burner& burner, int count) {
    Random random(3);
    std::vector<Zone> zones;
    zones.reserve(count);
    for (int i = 0; i < count; ++i) {
        const double helium = i % 2 == 0 ? 0 : random.uniform();
        const double carbon = random.uniform(0, 1 - helium);
        zones.push_back(zone_of(burner, {helium, carbon, 1 - helium - carbon}, random.logarithmic(1e3, 3e9),
                                random.logarithmic(1e8, 2e10), random.logarithmic(1e-7, 10)));
    }
    return zones;
}

TEST(Network, StandsStillInItsEquilibrium) {
    for (const double temperature : {3e9, 5e9, 9e9}) {
        const Fractions settled = NuclearWeights(temperature, 5e7).equilibrium(1e8);
        Fractions disturbed = settled;
        disturbed[0] *= 1.01;
        const Network network(1e8, temperature, 5e7);
        for (const Wide& rate : network.change(settled))
            EXPECT_LT(std::abs(rate[0]), 1e-8 * std::abs(network.change(disturbed)[0][0]));
    }
}

/// Of an independent solution of the Saha equations, with the same masses and partition functions.
TEST(Network, HasTheEquilibriumOfSaha) {
    const Fractions bare = NuclearWeights(5e9, 0).equilibrium(1e7);
    const Fractions screened = NuclearWeights(5e9, 5e6).equilibrium(1e7);
    EXPECT_NEAR(bare.front()[0], 0.04119, 2e-5);
    EXPECT_NEAR(bare.back()[0], 0.8131, 2e-4);
    EXPECT_NEAR(screened.front()[0], 0.03832, 2e-5);
    EXPECT_NEAR(screened.back()[0], 0.8329, 2e-4);
}

/// The network has a later fit to the rate of Caughlan & Fowler (1988), which is good to some tens of per cent.
TEST(Network, BurnsCarbonAtThePublishedRate) {
    constexpr double density = 1e6;
    for (const double t9 : {0.8, 1.5, 2.5}) {
        const double t9a = t9 / (1 + 0.0396 * t9);
        const double rate = 4.27e26 * std::pow(t9a, 5.0 / 6) / std::pow(t9, 1.5) *
                            std::exp(-84.165 / std::cbrt(t9a) - 2.12e-3 * std::pow(t9, 3));
        Fractions carbon;
        carbon.fill(0);
        carbon[1] = 1;
        // Each pair counts once, and takes two nuclei.
        EXPECT_NEAR(Network(density, 1e9 * t9, 0).change(carbon)[1][0] / (-density * rate / 12), 1, 0.3) << t9;
    }
}

TEST(Burner, GivesAZoneTheSameBitsAloneAndAmongOthers) {
    const Burner burner = usual_burner();
    std::vector<Zone> together = random_zones(burner, 50);
    std::vector<Zone> alone = together;
    EXPECT_GT(burner.burn(together).settled, 0U);
    for (std::size_t i = 0; i < alone.size(); ++i) {
        EXPECT_EQ(burner.burn({&alone[i], 1}).unfinished, 0U);
        EXPECT_EQ(alone[i].fractions, together[i].fractions);
    }
}

TEST(Burner, FinishesEveryZoneNearWhereAFinerToleranceDoes) {
    Burner burner = usual_burner();
    std::vector<Zone> usual = random_zones(burner, 400);
    std::vector<Zone> fine = usual;
    EXPECT_EQ(burner.burn(usual).unfinished, 0U);
    burner.tolerance = 1e-5;
    EXPECT_EQ(burner.burn(fine).unfinished, 0U);
    for (std::size_t n = 0; n < usual.size(); ++n) {
        EXPECT_NEAR(usual[n].energy / fine[n].energy, 1, 5e-3) << n;
        for (int i = 0; i < isotope_count; ++i) EXPECT_NEAR(usual[n].fractions[i], fine[n].fractions[i], 0.01) << n;
    }
}

TEST(Burner, HoldsAFlashToItsPower) {
    const Burner burner = usual_burner();
    Zone zone = zone_of(burner, {0, 0.5, 0.5}, 1e7, 3e9, 1e-3);
    const double before = zone.energy;
    zone.most_power = 1e19;
    EXPECT_EQ(burner.burn({&zone, 1}).slowed, 1U);
    EXPECT_NEAR(zone.energy - before, 1e16, 1e10);
}

}  // namespace
}  // namespace periastron
