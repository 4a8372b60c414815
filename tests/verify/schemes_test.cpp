#include "verify/schemes.hpp"

#include <gmock/gmock.h>

#include "verify/errors.hpp"

namespace periastron::test {
namespace {

using verify::SchemeTrial;

Particles unstepped(Simulation& simulation, double /*until*/) { return simulation.particles(); }

Particles stopped(Simulation& simulation, double /*until*/) {
    Particles particles = simulation.particles();
    std::ranges::fill(particles[field::velocity], Vec3d{});
    return particles;
}

Particles without_forces(Simulation& simulation, double until) {
    Particles particles = simulation.particles();
    for (std::size_t a = 0; a < particles.size(); ++a)
        particles[field::position][a] += until * particles[field::velocity][a];
    return particles;
}

/// The names of the figures that miss, apart from known misses.
std::vector<std::string> new_misses(const Figures& figures) {
    std::vector<std::string> names;
    for (const Figure& figure : figures) {
        if (!figure.holds() && !figure.is_known_miss()) names.push_back(figure.name());
    }
    return names;
}

auto has_miss(const std::string& name) { return testing::Contains(testing::HasSubstr(name)); }

class NullSolution : public testing::TestWithParam<std::string> {};

/// The first figure of the last three problems catches a blow-up, which this is not.
TEST_P(NullSolution, UnsteppedGasFailsEachProblem) {
    const SchemeTrial trial{GetParam(), false, unstepped};
    for (const Figures& figures : {trial.sod(), trial.sedov(), trial.gresho(), trial.kelvin_helmholtz()}) {
        EXPECT_THAT(new_misses(figures), testing::Not(testing::IsEmpty())) << figures[0].name();
        for (const Figure& figure :
             std::span(figures).subspan(figures[0].name().ends_with("Sod, mean density error") ? 0 : 1)) {
            EXPECT_FALSE(figure.basis() && figure.holds()) << figure.name() << ": " << figure.value();
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Presets, NullSolution, testing::ValuesIn(all_presets),
                         [](const auto& each) { return each.param.substr(0, each.param.find('-')); });

TEST(NullSolutions, UnsteppedGasFailsTheFullForms) {
    const SchemeTrial trial{"default", true, unstepped};
    EXPECT_THAT(new_misses(trial.sedov()), has_miss("paths"));
    EXPECT_THAT(new_misses(trial.gresho()), has_miss("paths"));
    EXPECT_THAT(new_misses(trial.kelvin_helmholtz()), testing::AllOf(has_miss("paths"), has_miss("seed")));
}

TEST(NullSolutions, AVortexThatStopsOrFeelsNoForceFails) {
    for (const bool is_full : {false, true}) {
        for (const auto evolve : {stopped, without_forces})
            EXPECT_THAT(new_misses(SchemeTrial{"default", is_full, evolve}.gresho()), has_miss("paths"));
    }
}

TEST(NullSolutions, AShearLayerThatFeelsNoForceDoesNotGrow) {
    EXPECT_THAT(new_misses(SchemeTrial{"default", false, without_forces}.kelvin_helmholtz()), has_miss("seed"));
}

TEST(CoarseRuns, NoPresetBlowsUpAVortex) {
    for (const std::string& preset : all_presets) {
        const auto vortex = start_example("gresho", {"hydro.scheme=" + preset, "problem.particles=400"});
        vortex->advance_to(1);
        EXPECT_LE(verify::gresho_error(vortex->particles()), 0.4) << preset;
    }
}

TEST(CoarseRuns, IndividualStepsSaveWorkInAPointBlast) {
    const auto blast = start_example(
        "sedov", {"problem.particles=13824", "problem.width=0.004166666666666667", "time.stepping=individual"});
    double error = 0;
    advance_watching_energy(*blast, 0.05, blast->diagnostics()["energy_total"], error);
    EXPECT_LE(error, 2e-3);
    EXPECT_LE(static_cast<double>(blast->particle_updates()) / static_cast<double>(blast->substeps() * 13824), 0.6);
}

TEST(PathError, IsZeroOnTheExactPathsThroughAPeriodicWall) {
    const auto simulation = start_example("kelvin-helmholtz", {"problem.particles=400"});
    const Box& box = simulation->physics().box;
    Particles end = without_forces(*simulation, 0.25);
    for (Vec3d& position : end[field::position]) position = box.wrapped(position);
    EXPECT_LT(verify::path_error(simulation->particles(), end, box, verify::straight_path(0.25)), 1e-12);
}

/// The exact shock is at 0.3738, and just behind it the gas is four times as dense.
TEST(PathError, SedovsShellsAreSweptUpByTheShock) {
    const auto radius = [path = verify::sedov_path(0.06)](double first) { return path({first, 0, 0}, {}).x; };
    EXPECT_EQ(radius(0.38), 0.38);
    EXPECT_NEAR(radius(0.373), 0.3738 - 0.0008 / 4, 1e-4);
    EXPECT_NEAR((radius(0.372) - radius(0.370)) / 0.002, 0.25, 0.01);
}

}  // namespace
}  // namespace periastron::test
