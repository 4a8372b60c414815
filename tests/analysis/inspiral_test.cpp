#include <gtest/gtest.h>

#include <numbers>

#include "analysis/eccentricity.hpp"
#include "analysis/spectrum.hpp"
#include "base/vec.hpp"
#include "numerics/calculus.hpp"

namespace periastron {
namespace {

struct Geodesic {
    Inspiral track{1};
    double swing = 0;  ///< half the relative one of the orbital frequency
};

/// About Schwarzschild's hole of mass one, from r = 16 and with a factor on Kepler's frequency.
Geodesic geodesic(double factor, double radial_velocity, double end = 1200) {
    const OdeRate rate = [](const OdeState& y, OdeState& change, double) {
        const double r = y[0], speed = y[1], turning = y[3], f = 1 - 2 / r;
        change = {speed, f * (r * turning * turning - 1 / (r * r)) + 3 * square(speed / r) / f, turning,
                  -2 * turning * speed * (1 - 3 / r) / (r * f)};
    };
    OdeState state{16, radial_velocity, 0, factor / 64};
    Geodesic found;
    std::vector<double> frequencies;
    for (int i = 0; 4 * i < end; ++i) {
        found.track.times.push_back(4 * i);
        found.track.angles.push_back(std::remainder(state[2] + 1, 2 * std::numbers::pi));
        frequencies.push_back(state[3]);
        advance_ode(rate, state, 4 * i, 4 * i + 4);
    }
    const auto [least, most] = std::ranges::minmax(frequencies);
    found.swing = (most - least) / (most + least) / 2;
    return found;
}

TEST(Eccentricity, IsThatOfAGeodesicAndItsCorrectionGivesACircle) {
    for (const auto& [factor, speed] : {std::pair{1.002, 0.0}, {1.0, 1e-3}, {0.998, -5e-4}}) {
        const Geodesic first = geodesic(factor, speed);
        const Eccentricity found = Eccentricity::of(first.track).value();
        EXPECT_NEAR(found.value / first.swing, 1, 0.05);
        EXPECT_LT(geodesic(factor * found.frequency_factor, speed + found.radial_velocity_change).swing,
                  first.swing / 5);
    }
}

TEST(Eccentricity, IsNotGivenForAShortOrAWideSwingingOrbit) {
    EXPECT_FALSE(Eccentricity::of(geodesic(1.002, 0, 600).track));
    EXPECT_FALSE(Eccentricity::of(geodesic(1.04, 0, 3000).track));
}

/// Peters' chirp. The fit must not take it for an eccentricity of 5e-4 or more.
TEST(Eccentricity, OfAChirpIsSmallOrNotGiven) {
    int given = 0;
    for (double x = 0.06; x < 0.13; x += 0.005) {
        Inspiral chirp{1};
        const double life = 5 / (64 * power<4>(x));
        for (double t = 0; t < 0.99 * life; t += 4) {
            chirp.times.push_back(t);
            chirp.angles.push_back(-4 * std::pow((life - t) / 20, 0.625));
        }
        const std::optional<Eccentricity> found = Eccentricity::of(chirp);
        given += found ? 1 : 0;
        EXPECT_LT(found.value_or(Eccentricity{}).value, 5e-4) << x;
    }
    EXPECT_GE(given, 5);
    EXPECT_LT(given, 14);
}

struct Signal {
    std::vector<double> times;
    std::vector<std::complex<double>> strain;
};

/// Its frequency rises from 1 by 0.2 in a unit of time, up to 2.2. Its amplitude peaks at 3.013.
Signal merger_signal(double end) {
    Signal signal;
    for (int i = 0; 0.03 * i < end; ++i) {
        const double t = signal.times.emplace_back(0.03 * i);
        const double cycles = t < 6 ? t + 0.1 * t * t : 9.6 + 2.2 * (t - 6);
        signal.strain.push_back(std::polar(1 + 2 * std::exp(-square(t - 3.013)), -2 * std::numbers::pi * cycles));
    }
    return signal;
}

TEST(Merger, HasTheTimeAndTheFrequencyOfTheLargestAmplitudeAndThePeakAfterIt) {
    const auto [times, strain] = merger_signal(20);
    const Merger merger = merger_in(times, strain).value();
    EXPECT_NEAR(merger.time, 3.013, 1e-3);
    EXPECT_NEAR(merger.frequency, 1.6026, 1e-3);
    EXPECT_NEAR(merger.time_since, 17, 0.06);
    EXPECT_NEAR(merger.peak, 2.2, 0.01);
    const Signal early = merger_signal(3.3);
    EXPECT_FALSE(merger_in(early.times, early.strain));
}

TEST(Waves, CarryTheirEnergyAtFiveSamplesInAPeriod) {
    Signal signal;
    for (int i = 0; i <= 50; ++i) signal.strain.push_back(std::polar(3.0, -1.25 * signal.times.emplace_back(i)));
    const Carried carried = carried_by(signal.times, signal.strain, 2);
    EXPECT_NEAR(carried.energy, 50 * square(3 * 1.25) / (16 * std::numbers::pi), 1e-10);
    EXPECT_NEAR(carried.angular_momentum, 2 / 1.25 * carried.energy, 1e-10);
}

}  // namespace
}  // namespace periastron
