#include "hydro/fields.hpp"
#include "support/reference.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

void expect_reference_rates(const Simulation& simulation, double tolerance) {
    const Particles& particles = simulation.particles();
    const Reference reference = reference_for(simulation);
    const double largest_acceleration = norm(std::ranges::max(reference.acceleration, {}, norm<double>));
    const double largest_heating = std::ranges::max(reference.heating);
    for (std::size_t a = 0; a < particles.size(); ++a) {
        ASSERT_NEAR(particles[field::density][a] / reference.density[a], 1, tolerance);
        ASSERT_LT(norm(particles[field::acceleration][a] - reference.acceleration[a]),
                  tolerance * largest_acceleration);
        ASSERT_NEAR(particles[field::heating][a], reference.heating[a], tolerance * largest_heating);
    }
}

int side_for(int dimensions) { return dimensions == 1 ? 60 : dimensions == 2 ? 14 : 7; }

class Rates : public testing::TestWithParam<std::tuple<int, std::string, std::string>> {};

TEST_P(Rates, EqualThePlainSumOverAllPairs) {
    const auto& [dimensions, boundary, scheme] = GetParam();
    const std::string settings = unit_box(dimensions, boundary) + "[hydro]\n" + scheme + "\n";
    const Particles gas = disordered_gas(side_for(dimensions), dimensions);
    expect_reference_rates(*started(settings + "precision = \"double\"\nsmoothing_tolerance = 1e-13", gas), 1e-10);
    expect_reference_rates(*started(settings + "smoothing_tolerance = 1e-6", gas), 1e-4);
}

INSTANTIATE_TEST_SUITE_P(Hydro, Rates,
                         testing::Combine(testing::Values(1, 2, 3), testing::Values("open", "periodic", "reflecting"),
                                          testing::Values("scheme = 'standard'", "scheme = 'default'", "scheme = 'v1'",
                                                          "scheme = 'v3'\ngradient = 'mass-weighted'",
                                                          "formulation = 'hernquist-katz'\nviscosity = 'quadratic'",
                                                          "formulation = 'sigma'\nsigma = 0.7",
                                                          "volume_weight = 'unity'")));

TEST(Hydro, EveryKernelGivesThePlainSum) {
    std::vector<std::string> kernels = Kernel::names();
    kernels.emplace_back("0.7 wendland-c4 + 0.3 m6");
    for (const std::string& kernel : kernels) {
        SCOPED_TRACE(kernel);
        const std::string settings = fmt::format(
            "[hydro]\nkernel = \"{}\"\nconduction_speed = \"velocity\"\nsmoothing_tolerance = 1e-6", kernel);
        expect_reference_rates(*started(unit_box(2, "periodic") + settings, disordered_gas(10, 2)), 2e-4);
    }
}

TEST(Hydro, ASupportMayBeWiderThanTheBox) {
    for (const char* boundary : {"periodic", "reflecting"}) {
        const auto simulation =
            started(unit_box(3, boundary) + "hydro.smoothing_tolerance = 1e-6", disordered_gas(2, 3));
        EXPECT_GT(simulation->particles()[field::support][0], 1);
        expect_reference_rates(*simulation, 1e-4);
    }
}

TEST(Hydro, ReconstructionRemovesTheViscosityOfAUniformCompression) {
    Particles gas = disordered_gas(9, 3);
    std::ranges::transform(gas[field::position], gas[field::velocity].begin(), [](const Vec3d& x) { return -x; });
    const auto acceleration_with = [&](const std::string& settings) {
        return started("[hydro]\nprecision = \"double\"\n" + settings, gas)->particles()[field::acceleration][0];
    };
    const Vec3d inviscid = acceleration_with("alpha = 0");
    EXPECT_GT(norm(acceleration_with("reconstruction = \"none\"") - inviscid), 0.1);
    for (const std::string limiter : {"minmod", "van-leer", "van-leer-mc", "van-albada"}) {
        EXPECT_LT(norm(acceleration_with("slope_limiter = \"" + limiter + "\"") - inviscid), 1e-11) << limiter;
    }
}

TEST(Hydro, FloatsHoldAnyUnitsAndAnyBulkMotion) {
    const Particles gas = disordered_gas(8, 3);
    Particles scaled = gas;
    const double length = 3e20;
    const double speed = 7e-9;
    for (std::size_t a = 0; a < gas.size(); ++a) {
        scaled[field::position][a] = length * (gas[field::position][a] + Vec3d{1e6, 0, 0});
        scaled[field::velocity][a] = speed * (gas[field::velocity][a] + Vec3d{0, 1e6, 0});
        scaled[field::mass][a] *= 1e45;
        scaled[field::internal_energy][a] *= speed * speed;
    }
    expect_reference_rates(*started("hydro.smoothing_tolerance = 1e-6", scaled), 1e-4);
}

TEST(Hydro, FloatsHoldFortyDecadesOfDensity) {
    Particles gas = disordered_gas(6, 3);
    Particles thin = disordered_gas(6, 3, 2);
    for (Vec3d& position : thin[field::position]) position = 3e13 * (position + Vec3d{3, 0, 0});
    gas.append(thin);
    gas.number_from(1);
    const auto mixed = started("", gas);
    const auto full = started("hydro.precision = \"double\"", gas);
    const auto [lowest, highest] = std::ranges::minmax(full->particles()[field::density]);
    EXPECT_GT(highest / lowest, 1e40);
    for (std::size_t a = 0; a < gas.size(); ++a) {
        const Vec3d& exact = full->particles()[field::acceleration][a];
        ASSERT_LT(norm(mixed->particles()[field::acceleration][a] - exact), 1e-3 * norm(exact));
    }
}

}  // namespace
}  // namespace periastron::test
