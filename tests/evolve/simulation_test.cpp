#include <omp.h>
#include <unistd.h>

#include "io/checkpoint.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

/// A damped oscillator, x'' = -x - 0.2 x'.
class Spring final : public Module {
public:
    [[nodiscard]] std::string name() const override { return "spring"; }
    void add_rates(Particles& particles, const Stage& stage) override {
        particles[field::acceleration][0] -= particles[field::position][0] + 0.2 * particles[field::velocity][0];
        if (stage.time > breaks_at) particles[field::acceleration][0].x = std::nan("");
    }
    double breaks_at = 100;
};

std::unique_ptr<Simulation> oscillator(const std::string& settings, double breaks_at = 100) {
    auto simulation = std::make_unique<Simulation>(physics_of(settings));
    auto spring = std::make_unique<Spring>();
    spring->breaks_at = breaks_at;
    simulation->add(std::move(spring));
    Particles particle(1);
    particle[field::mass][0] = 1;
    particle[field::velocity][0].x = 1;
    simulation->start(particle);
    return simulation;
}

TEST(Integrators, ConvergeAtTheirOrder) {
    for (const auto& [name, order] : {std::pair{"leapfrog", 2}, {"rk2", 2}, {"rk3", 3}}) {
        const auto error = [&, name = name](double dt) {
            const auto simulation = oscillator(fmt::format("time = {{integrator = \"{}\", max_dt = {}}}", name, dt));
            simulation->advance_to(2);
            const double frequency = std::sqrt(0.99);
            return simulation->particles()[field::position][0].x - std::exp(-0.2) * std::sin(2 * frequency) / frequency;
        };
        EXPECT_NEAR(std::log2(error(0.01) / error(0.005)), order, 0.1) << name;
    }
}

TEST(Simulation, StopsAtTheFirstBadValueAndNamesIt) {
    EXPECT_THAT([] { oscillator("", 1)->advance_to(2); },
                testing::ThrowsMessage<SimulationError>(
                    testing::ContainsRegex("acceleration of particle 1 .* in the spring of step")));
}

class Reproducibility : public testing::TestWithParam<std::string> {
protected:
    static bool is_individual() { return GetParam().find("individual") != std::string::npos; }

    static void take(int substeps, Simulation& simulation) {
        for (const std::uint64_t end = simulation.substeps() + substeps; simulation.substeps() < end;)
            simulation.step(10);
    }

    static std::unique_ptr<Simulation> after(int substeps) {
        const int dimensions = physics_of(GetParam()).box.dimensions;
        // Individual steps need a box in which some groups are still far from the hot corner.
        const Particles gas = disordered_gas(dimensions == 3 ? (is_individual() ? 20 : 13) : 48, dimensions);
        auto simulation = started(GetParam(), is_individual() ? with_hot_corner(gas) : gas);
        take(substeps, *simulation);
        return simulation;
    }
};

TEST_P(Reproducibility, BitsDoNotDependOnTheThreads) {
    const int usual = omp_get_max_threads();
    std::vector<Particles> results;
    for (const int threads : {1, 2, 5}) {
        omp_set_num_threads(threads);
        results.push_back(after(20)->particles());
    }
    omp_set_num_threads(usual);
    EXPECT_TRUE(have_same_bits(results[0], results[1]));
    EXPECT_TRUE(have_same_bits(results[0], results[2]));
}

TEST_P(Reproducibility, BitsSurviveACheckpoint) {
    const std::filesystem::path path = testing::TempDir() + fmt::format("periastron_{}.hdf5", getpid());
    const auto unbroken = after(17);
    write_checkpoint(path, "", [&](const Archive& archive) { unbroken->transfer(archive); });
    Simulation resumed(physics_of(GetParam()));
    read_checkpoint(path, [&](const Archive& archive) { resumed.transfer(archive); });
    std::filesystem::remove(path);
    const std::uint64_t hidden = resumed.substeps() - resumed.steps();
    take(20, *unbroken);
    take(20, resumed);
    EXPECT_EQ(resumed.substeps() - resumed.steps() > hidden, is_individual());
    EXPECT_EQ(unbroken->particle_updates(), resumed.particle_updates());
    EXPECT_TRUE(have_same_bits(unbroken->particles(), resumed.particles()));
    EXPECT_EQ(unbroken->diagnostics().values(), resumed.diagnostics().values());
}

INSTANTIATE_TEST_SUITE_P(
    Simulation, Reproducibility,
    testing::Values(
        "gravity.self = true",
        unit_box(3, "fixed") +
            "hydro = {scheme = 'v4', neighbours = 100, steering = 'shock-noise', energy_variable = 'entropy'}",
        unit_box(3, "periodic") + "hydro = {scheme = 'mfv', particle_motion = 'regularised'}",
        unit_box(3, "periodic") + "hydro = {volume_weight = 'pressure', smoothing_length = 'evolved', density = "
                                  "'continuity', steering = 'entropy'}",
        unit_box(3, "periodic") + "hydro.scheme = \"standard\"", unit_box(3, "fixed") + "hydro.precision = \"double\"",
        unit_box(3, "reflecting") + "time.integrator = \"rk2\"\nhydro.smoothing_length = \"neighbour-count\""));

INSTANTIATE_TEST_SUITE_P(
    IndividualSteps, Reproducibility,
    testing::Values(individual + "gravity.self = true",
                    individual + unit_box(3, "periodic") + "hydro.scheme = 'standard'",
                    individual + unit_box(2, "fixed") +
                        "hydro = {scheme = 'v4', steering = 'shock-noise', energy_variable = 'entropy'}",
                    individual + unit_box(2, "reflecting") + "hydro = {scheme = 'mfv', precision = 'double'}",
                    individual + unit_box(2, "periodic") +
                        "hydro = {volume_weight = 'pressure', smoothing_length = 'evolved', density = 'continuity', "
                        "steering = 'constant', shear_limiter = 'balsara'}"));

TEST(Boundaries, AUniformGasStaysAtRestBetweenAnyWalls) {
    for (const char* boundary : {"periodic", "reflecting", "fixed"}) {
        const std::string settings = unit_box(2, boundary);
        const auto simulation = started(settings, uniform_gas(settings, 400, 0));
        simulation->advance_to(0.3);
        EXPECT_LT(simulation->diagnostics()["energy_kinetic"], 1e-9) << boundary;
    }
}

TEST(Boundaries, AReflectingWallStopsAFlowInAShock) {
    const std::string settings = unit_box(1, "reflecting");
    const auto simulation = started(settings, uniform_gas(settings, 400, 1));
    simulation->advance_to(0.3);
    // The jump conditions for a piston at Mach 1 and Γ = 5/3.
    const double shock_speed = 2.0 / 3 + std::sqrt(1 + 4.0 / 9);
    const Particles& gas = simulation->particles();
    for (std::size_t a = 0; a < gas.size(); ++a) {
        const double x = gas[field::position][a].x;
        ASSERT_LE(x, 1);
        if (x < 0.8 || x > 0.95) continue;
        EXPECT_NEAR(gas[field::density][a], shock_speed / (shock_speed - 1), 0.03);
    }
    EXPECT_NEAR(simulation->diagnostics()["energy_total"], 1.4, 1e-3);
}

TEST(Boundaries, AFixedWallLetsAFlowPassUnchanged) {
    const std::string settings = unit_box(1, "fixed");
    const auto simulation = started(settings, uniform_gas(settings, 100, 0.5));
    simulation->advance_to(0.5);
    for (const Vec3d& velocity : simulation->particles()[field::velocity]) EXPECT_NEAR(velocity.x, 0.5, 1e-4);
}

TEST(Floors, AreCountedWithTheEnergyThatTheyAdd) {
    const auto simulation =
        started(unit_box(1, "open") + "hydro.energy_floor = 0.8", uniform_gas(unit_box(1, "open"), 100, 0));
    simulation->advance_to(0.2);
    Diagnostics row = simulation->diagnostics();
    EXPECT_GT(simulation->ledger().fallbacks.at("energy_floor"), 0);
    EXPECT_GT(row["energy_from_floor"], 0.01);
    EXPECT_NEAR(row["energy_total"] - row["energy_from_floor"], 0.9, 1e-3);
}

}  // namespace
}  // namespace periastron::test
