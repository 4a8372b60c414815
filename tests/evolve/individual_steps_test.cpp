#include "evolve/timeline.hpp"
#include "setup/lattice.hpp"
#include "support/samples.hpp"
#include "verify/verification.hpp"

namespace periastron::test {
namespace {

using testing::ElementsAre;

TEST(Timeline, LongStepsEndTogetherWithShortOnes) {
    Timeline timeline;
    timeline.start(3, 0.5, 7);
    const std::array wanted{0.5, 1.9, 100.0};
    std::vector<std::uint32_t> active{0, 1, 2};
    std::array<std::vector<double>, 3> times;
    while (!timeline.has_ended()) {
        for (const std::uint32_t group : active) {
            times[group].push_back(timeline.now());
            ASSERT_TRUE(timeline.schedule(group, wanted[group]));
        }
        timeline.advance(active);
    }
    EXPECT_EQ(timeline.now(), 3.5);
    EXPECT_THAT(times[0], ElementsAre(0, 0.5, 1, 1.5, 2, 2.5, 3));
    EXPECT_THAT(times[1], ElementsAre(0, 1, 2, 3));
    EXPECT_THAT(times[2], ElementsAre(0));
}

TEST(Timeline, AHastenedGroupEndsItsStepEarlyAndOnlyOnce) {
    Timeline timeline;
    timeline.start(2, 1, 100);
    std::vector<std::uint32_t> active;
    ASSERT_TRUE(timeline.schedule(0, 1) && timeline.schedule(1, 4));
    timeline.advance(active);
    ASSERT_TRUE(timeline.schedule(0, 64));  // which cannot start at an odd time
    timeline.hasten(1, 2);
    for (const double time : {2, 4, 8}) {
        timeline.advance(active);
        EXPECT_EQ(timeline.now(), time);
        EXPECT_THAT(active, ElementsAre(0, 1));
        ASSERT_TRUE(timeline.schedule(0, 4) && timeline.schedule(1, 4));
    }
    EXPECT_FALSE(timeline.schedule(0, 1e-12));
}

TEST(IndividualSteps, AreRefusedWithRungeKutta) {
    EXPECT_THAT([] { physics_of(individual + "time.integrator = 'rk2'"); }, refuses_with("leapfrog"));
}

std::unique_ptr<Simulation> blast(std::vector<std::string> assignments, const std::string& stepping) {
    assignments.insert(assignments.begin(),
                       {"box.dimensions=2", "problem.particles=6400", "time.stepping=" + stepping});
    auto simulation = start_example("sedov", assignments);
    simulation->advance_to(0.04);
    return simulation;
}

/// The mean over particles of the difference in density, over that of the departure from the ambient density.
double disagreement(const Simulation& first, const Simulation& second) {
    std::array gases{first.particles(), second.particles()};
    for (Particles& gas : gases) gas.sort_by_id();
    double difference = 0;
    double signal = 0;
    for (std::size_t a = 0; a < gases[0].size(); ++a) {
        difference += std::abs(gases[0][field::density][a] - gases[1][field::density][a]);
        signal += std::abs(gases[0][field::density][a] - 1);
    }
    return difference / signal;
}

/// In the frame of the ambient gas. In another, the error of the momentum times that frame's speed would add to it.
double blast_energy(const Simulation& simulation) {
    const Particles& gas = simulation.particles();
    const auto energy = gas[field::internal_energy];
    const Vec3d ambient = gas[field::velocity][std::ranges::min_element(energy) - energy.begin()];
    Diagnostics row = simulation.diagnostics();
    return row["energy_total"] -
           dot(ambient, Vec3d{row["momentum_x"], row["momentum_y"], 0} - row["mass"] / 2 * ambient);
}

class Blast : public testing::TestWithParam<std::vector<std::string>> {};

TEST_P(Blast, IsThatOfGlobalStepsForLessWork) {
    const auto global = blast(GetParam(), "global");
    const auto own = blast(GetParam(), "individual");
    EXPECT_EQ(own->time(), 0.04);
    EXPECT_NEAR(blast_energy(*own), blast_energy(*global), 3e-3);
    EXPECT_LT(disagreement(*global, *own), 0.04);
    EXPECT_LT(own->particle_updates(), global->particle_updates() / 2);
}

std::vector<std::vector<std::string>> variants() {
    std::vector<std::vector<std::string>> all{{"hydro.energy_variable=entropy"},
                                              {"hydro.energy_variable=thermokinetic"},
                                              {"hydro.smoothing_length=neighbour-count", "hydro.formulation=gdf"},
                                              {"hydro.smoothing_length=evolved"},
                                              {"hydro.density=continuity"},
                                              {"hydro.volume_weight=pressure", "hydro.precision=double"},
                                              {"hydro.steering=read-hayfield"},
                                              {"box.boundary=reflecting", "problem.centre=[-0.5, -0.2, 0]"},
                                              {"problem.centre=[0.45, 0.45, 0]", "problem.velocity=[300, 100, 0]"}};
    for (const std::string& preset : all_presets) all.push_back({"hydro.scheme=" + preset});
    return all;
}

INSTANTIATE_TEST_SUITE_P(IndividualSteps, Blast, testing::ValuesIn(variants()));

/// Calls a function in each substep, after the other modules.
class Spy final : public Module {
public:
    explicit Spy(std::function<void(const Particles&, const Stage&)> look) : look_(std::move(look)) {}
    [[nodiscard]] std::string name() const override { return "spy"; }
    void add_rates(Particles& particles, const Stage& stage) override {
        if (stage.is_substep) look_(particles, stage);
    }

private:
    std::function<void(const Particles&, const Stage&)> look_;
};

TEST(IndividualSteps, ASubstepTouchesAsFewParticlesInALargerBox) {
    const auto touched = [](int side) {
        const Configuration configuration = configure_example(
            "sedov",
            {"box.dimensions=2", "time.stepping=individual", fmt::format("problem.particles={}", side * side)});
        Simulation simulation(configuration.physics);
        std::vector<double> counts;
        simulation.add(std::make_unique<Spy>([&](const Particles&, const Stage& stage) {
            counts.push_back(static_cast<double>(stage.active.size() + stage.resting.size()));
        }));
        Workshop workshop;
        simulation.start(configuration.recipe.make(workshop));
        simulation.advance_to(100.0 / (side * side));  // the blast is then as many particles wide in any box
        return median(counts);
    };
    EXPECT_LT(touched(256), 1.5 * touched(64));
}

TEST(IndividualSteps, ColdCloudsDoNotPassThroughEachOther) {
    // Nothing limits the clouds' own steps, and a small hot cloud far away keeps the substeps going.
    Particles gas = uniform_gas(unit_box(1, "open"), 816, 0);
    for (std::size_t a = 0; a < gas.size(); ++a) {
        const bool is_hot = a >= 800;
        gas[field::position][a].x += a < 400 ? 0 : is_hot ? 100 : 0.2;
        gas[field::velocity][a].x = is_hot ? 0 : a < 400 ? 1 : -1;
        gas[field::internal_energy][a] = is_hot ? 0.01 : 1e-12;
    }
    const auto simulation = started(individual + unit_box(1, "open") + "hydro.viscosity = 'pressure'", gas);
    const double energy = simulation->diagnostics()["energy_total"];
    simulation->advance_to(0.2);
    // They meet at t = 0.1, and each shock then takes in gas at 4/3 of its speed, and stops it.
    EXPECT_NEAR(simulation->diagnostics()["energy_internal"], 0.1 * 4 / 3, 0.01);
    EXPECT_NEAR(simulation->diagnostics()["energy_total"] / energy, 1, 2e-3);
}

TEST(IndividualSteps, GravityOfParticlesThatLagBehindIsThatOfTheirPresentPlaces) {
    // Dust with a dense core, all in fast motion. Without viscosity the acceleration is gravity alone.
    Particles dust = stretched_ball(6000, 1, [](double share) { return std::pow(share, 1.5); });
    std::ranges::fill(dust[field::velocity], Vec3d{30, 0, 0});
    const std::string settings = "gravity.self = true\nhydro = {scheme = 'standard', alpha = 0, conductivity = 0}";
    const auto own = started(individual + settings, dust);
    own->step(1);
    ASSERT_LT(own->particle_updates(), own->substeps() * dust.size() / 3);
    const auto global = started(settings, dust);
    global->advance_to(own->time());

    std::array gases{own->particles(), global->particles()};
    for (Particles& gas : gases) gas.sort_by_id();
    std::vector<double> errors;
    for (std::size_t a = 0; a < dust.size(); ++a) {
        const Vec3d expected = gases[1][field::velocity][a];
        errors.push_back(norm(gases[0][field::velocity][a] - expected) / norm(expected - Vec3d{30, 0, 0}));
    }
    EXPECT_LT(mean(errors), 0.01);
}

}  // namespace
}  // namespace periastron::test
