#include <gtest/gtest.h>

#include "analysis/spectrum.hpp"
#include "numerics/sphere.hpp"
#include "spacetime/survey.hpp"
#include "verify/waveform.hpp"

namespace periastron::bssn {
namespace {

struct Snapshot {
    Snapshot(const InitialData& data, double spacing, int levels, int cells = 24)
        : evolution({},
                    mesh::Hierarchy(nesting_for({}, {.spacing = spacing, .levels = levels, .cells = cells}),
                                    std::array{Vec3d{}}),
                    ledger) {
        evolution.start(data);
    }

    Ledger ledger;
    Evolution evolution;
    Probe probe{evolution.hierarchy()};
};

TEST(Sphere, HasOrthonormalHarmonicsWithTheUsualPhases) {
    const std::vector<Direction> directions = sphere_directions(6);
    const auto product = [&](int spin, int l, int m, int other_l) {
        std::complex<double> total;
        for (const Direction& d : directions)
            total += d.weight * spherical_harmonic(spin, l, m, d) * std::conj(spherical_harmonic(spin, other_l, m, d));
        return std::abs(total);
    };
    for (const int spin : {-2, 0, 1, 2}) {
        EXPECT_NEAR(product(spin, 4, -1, 4), 1, 1e-13);
        EXPECT_NEAR(product(spin, 4, 2, 3), 0, 1e-13);
    }
    const Direction& d = directions[15];
    const auto expected =
        std::sqrt(5 / (64 * std::numbers::pi)) * square(1 + d.outward.z) * std::polar(1.0, 2 * d.azimuth);
    EXPECT_NEAR(std::abs(spherical_harmonic(-2, 2, 2, d) - expected), 0, 1e-14);
}

TEST(Horizon, HasKerrsMassAndSpinSeenFromBesideItsCentre) {
    for (const bool is_puncture : {false, true}) {
        Snapshot hole(is_puncture ? puncture_slice(1, 0.6, 0) : stationary_slice(kerr_schild(1, 0.6)),
                      is_puncture ? 0.06 : 0.12, 4);
        const auto horizon = find_horizon(hole.probe, {0.06, -0.04, 0.05}, {}, 0.1, 2.5);
        ASSERT_TRUE(horizon.has_value());
        EXPECT_NEAR(horizon.value().mass(), 1, 2e-3);
        EXPECT_NEAR(norm(horizon.value().spin - Vec3d{0, 0, 0.6}), 0, 3e-3);
    }
}

TEST(Horizon, IsNotFoundInFlatSpace) {
    Snapshot flat([](const Vec3<Wide>&) { return Slice{}; }, 0.25, 1);
    EXPECT_FALSE(find_horizon(flat.probe, {}, {}, 0.25, 2).has_value());
}

/// On a coarse mesh the lapse at a puncture stays high.
TEST(Horizon, OfAHoleThatAProblemBringsIsFoundAtAnyLapse) {
    const InitialData kerr = stationary_slice(kerr_schild(1, 0.6));
    const auto with_unit_lapse = [&](const Vec3<Wide>& position) {
        Slice slice = kerr(position);
        slice.lapse = 1;
        return slice;
    };
    Snapshot hole(with_unit_lapse, 0.12, 4);
    const MeshSettings settings{.units = UnitSystem::geometric(), .mass = 1, .is_of_problem = true};
    GasLoad gas({}, settings.units);
    Survey survey(settings, hole.evolution);
    survey.take(0, Centres(Beginning{.centres = {Vec3d{0.06, -0.04, 0.05}}, .has_hole = true}), gas, Particles());
    EXPECT_TRUE(survey.has_horizon());
}

TEST(FarField, HasThePuncturesMassAndSpin) {
    Snapshot hole(puncture_slice(2, 1, 0), 8, 1);
    const FarField field = FarField::on_sphere(hole.probe, 70);
    EXPECT_NEAR(field.mass, 2, 2e-3);
    EXPECT_NEAR(norm(field.angular_momentum - Vec3d{0, 0, 2}), 0, 2e-3);
}

/// Far out, h₊ - i h× = Y cos k(r - t) / r has r Ψ₄ = -k² cos k(r - t), and an ingoing wave has none.
TEST(FarField, SeesOutgoingWavesAlone) {
    constexpr double amplitude = 1e-6, k = 1, radius = 5 * std::numbers::pi;
    for (const double direction : {1.0, -1.0}) {
        const InitialData wave = [&](const Vec3<Wide>& x) {
            // The transverse, trace-free part of x ⊗ x - y ⊗ y.
            const Wide r = norm(x);
            const auto across = symmetric_of([&](int i, int j) { return (i == j ? 1 : 0) - x[i] * x[j] / (r * r); });
            const auto shape = symmetric_of([&](int i, int j) {
                return across(i, 0) * across(j, 0) - across(i, 1) * across(j, 1) -
                       0.5 * (across.xx - across.yy) * across(i, j);
            });
            const auto profile = [&](double phase) {
                return Wide::generate([&](int lane) { return amplitude * std::cos(k * r[lane] - phase) / r[lane]; });
            };
            return Slice{
                .metric = symmetric_of([&](int i, int j) { return (i == j ? 1 : 0) + profile(0) * shape(i, j); }),
                .curvature = shape.scaled(-direction * k / 2 * profile(std::numbers::pi / 2))};
        };
        Ledger ledger;
        Evolution evolution(
            {},
            mesh::Hierarchy(nesting_for({}, {.spacing = 0.6, .cells = 60, .symmetry = mesh::Symmetry::equatorial}),
                            std::array{Vec3d{}}),
            ledger);
        evolution.start(wave);
        Probe probe(evolution.hierarchy());
        const FarField field = FarField::on_sphere(probe, radius);
        // That shape is √(4π/5) (Y₂₂ + Y₂₋₂), and the cosine is -1.
        const double expected = direction > 0 ? amplitude * k * k * std::sqrt(4 * std::numbers::pi / 5) : 0;
        for (const int mode : {0, 4}) EXPECT_NEAR(std::abs(field.waves[mode] - expected), 0, 0.03 * amplitude);
    }
}

TEST(Puncture, HasAWaveThatKeepsTheMomentumConstraint) {
    const auto violation = [](int cells) {
        return Snapshot(puncture_slice(1, 0, 0.01), 6.0 / cells, 3, cells).evolution.constraint_norms(nullptr).second;
    };
    EXPECT_GT(std::log2(violation(24) / violation(48)), 3);
}

TEST(Strain, IsTheSecondIntegralOfAWavePacketAtUnevenTimes) {
    const auto strain = [](double t) { return std::exp(-square((t - 100) / 25)) * std::polar(1.0, -0.4 * t); };
    std::vector<double> times;
    std::vector<std::complex<double>> psi4;
    for (double t = 0; t < 200; t += t < 90 ? 0.7 : 0.4) {
        times.push_back(t);
        psi4.push_back((strain(t + 1e-3) - 2.0 * strain(t) + strain(t - 1e-3)) / 1e-6);
    }
    const auto found = integrated_twice(times, psi4, 0.1);
    const auto delayed = integrated_twice(times, psi4, 0.1, [](double omega) { return std::polar(1.0, -3 * omega); });
    for (std::size_t i = 0; i < times.size(); ++i) {
        EXPECT_NEAR(std::abs(found[i] - strain(times[i])), 0, 1e-3);
        EXPECT_NEAR(std::abs(delayed[i] - strain(times[i] - 3)), 0, 1e-3);
    }
}

/// That of spin -2, for R = r⁴ Ψ₄ in Kinnersley's tetrad and with the time exp(-iωt).
TEST(Strain, FallsTowardInfinityAsTeukolskysEquationHasIt) {
    constexpr double frequency = 0.3;
    for (const double mass : {0.0, 0.5}) {
        for (int l = 2; l <= FarField::highest_degree; ++l) {
            const auto wave = [&](double r) {
                const double isotropic = (r - mass + std::sqrt(r * (r - 2 * mass))) / 2;
                return std::polar(power<3>(r) * (r - 2 * mass) / isotropic,
                                  frequency * (mass > 0 ? delay_to(isotropic, mass) : r)) /
                       gain_to_infinity(l, -frequency, isotropic, mass);
            };
            for (const double r : {2.0, 7.0, 30.0}) {
                const double step = 2e-4 * r, delta = r * (r - 2 * mass), k = frequency * r * r;
                const std::complex<double> potential{k * k / delta - (l + 2) * (l - 1),
                                                     4 * (r - mass) * k / delta - 8 * frequency * r};
                const auto residual = delta / square(step) * (wave(r + step) - 2.0 * wave(r) + wave(r - step)) -
                                      (r - mass) / step * (wave(r + step) - wave(r - step)) + potential * wave(r);
                EXPECT_LT(std::abs(residual / (potential * wave(r))), 1e-5) << mass << " " << l << " " << r;
            }
            EXPECT_NEAR(std::abs(gain_to_infinity(l, frequency, 1e9, mass) - 1.0), 0, 1e-6);
            for (const double each : {-0.3, 0.131, 0.01})
                EXPECT_NEAR(std::abs(GainTable(l, 30, mass)(each) / gain_to_infinity(l, each, 30, mass) - 1.0), 0,
                            1e-3);
        }
    }
}

/// At 1 kHz up to its peak at 3 ms, and at 2.2 kHz after.
TEST(Waveform, GivesTheMergerTheCyclesAndThePeakOfAKnownSignal) {
    Waveform wave;
    for (int i = 0; i < 1000; ++i) {
        const double t = 0.011 * i;
        wave.times.push_back(t * millisecond);
        wave.values.push_back(
            std::polar(std::exp(-std::abs(t - 3) / 5), -2 * std::numbers::pi * (t + 1.2 * std::max(t - 3, 0.0))));
    }
    EXPECT_NEAR(wave.merger_time() / millisecond, 3, 0.011);
    EXPECT_NEAR(wave.cycles(0.5 * millisecond, 4 * millisecond), 2.5 + 2.2, 1e-9);
    EXPECT_NEAR(wave.peak_after(3 * millisecond) * millisecond, 2.2, 2e-3);
}

TEST(Strain, DoesNotDriftWhereTheWaveIsCutOff) {
    constexpr double frequency = 0.5;
    std::vector<double> times;
    std::vector<std::complex<double>> psi4;
    for (int i = 0; i < 800; ++i) {
        const double t = times.emplace_back(0.5 * i);
        psi4.push_back(std::polar(std::erfc((100 - t) / 25) / 2, -frequency * t));
    }
    const auto found = integrated_twice(times, psi4, frequency / 10);
    for (std::size_t i = times.size() / 2; i < times.size(); ++i)
        EXPECT_NEAR(std::abs(square(frequency) * found[i] + psi4[i]), 0, 0.2);
}

}  // namespace
}  // namespace periastron::bssn
