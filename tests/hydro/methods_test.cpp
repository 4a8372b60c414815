#include <numbers>

#include "analysis/riemann_solution.hpp"
#include "hydro/survey.hpp"
#include "numerics/random.hpp"
#include "support/samples.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::test {
namespace {

using Settings = std::vector<std::string>;

std::unique_ptr<Simulation> run(const std::string& example, Settings settings, int count, double end) {
    for (std::string& setting : settings) {
        if (setting.find('.') > setting.find('=')) setting.insert(0, "hydro.");
    }
    settings.push_back(fmt::format("problem.particles={}", count));
    auto simulation = start_example(example, settings);
    simulation->advance_to(end);
    return simulation;
}

class EveryMethod : public testing::TestWithParam<Settings> {};

TEST_P(EveryMethod, SolvesSodsProblem) {
    const auto simulation = run("shock-tube", GetParam(), 400, 0.2);
    const RiemannSolution exact(1.4, {1, 0, 1}, {0.125, 0, 0.1});
    const Particles& gas = simulation->particles();
    std::vector<double> errors;
    for (std::size_t a = 0; a < gas.size(); ++a) {
        const auto state = exact.at(gas[field::position][a].x / 0.2);
        errors.push_back(std::abs(gas[field::pressure][a] - state.pressure) +
                         std::abs(gas[field::velocity][a].x - state.velocity));
    }
    EXPECT_LT(mean(errors), 0.035);
}

INSTANTIATE_TEST_SUITE_P(Hydro, EveryMethod,
                         testing::ValuesIn(std::vector<Settings>{
                             {"formulation=vanilla"},
                             {"formulation=hernquist-katz"},
                             {"formulation=sigma"},
                             {"formulation=psi", "psi_pressure=0.2"},
                             {"volume_weight=unity"},
                             {"volume_weight=pressure"},
                             {"volume_weight=pressure", "volume_exponent=0.5"},
                             {"density=continuity", "formulation=gdf"},
                             {"density=continuity", "energy_variable=entropy"},
                             {"energy_variable=thermokinetic"},
                             {"energy_variable=entropy"},
                             {"energy_variable=entropy", "time.integrator=rk3"},
                             {"smoothing_length=number-density"},
                             {"smoothing_length=neighbour-count"},
                             {"smoothing_length=evolved"},
                             {"gradient=plain"},
                             {"gradient=difference"},
                             {"gradient=corrected"},
                             {"gradient=integral"},
                             {"gradient=integral-sum"},
                             {"gradient=least-squares"},
                             {"gradient=number-weighted"},
                             {"gradient=reproducing"},
                             {"gradient=regression"},
                             {"force_gradient=corrected", "formulation=gdf"},
                             {"force_gradient=integral"},
                             {"force_gradient=radial"},
                             {"force_gradient=radial", "scheme=v3"},
                             {"scheme=v4", "compression=density", "energy_variable=entropy"},
                             {"scheme=mfm", "compression=density"},
                             {"reconstruction=quadratic"},
                             {"reconstruction=quadratic", "scheme=mfv"},
                             {"viscosity=pressure"},
                             {"viscosity=quadratic", "steering=constant"},
                             {"mass_exchange=0.5", "problem.placement=cubic", "smoothing_length=number-density"},
                             {"steering=constant", "shear_limiter=balsara"},
                             {"shear_limiter=curl"},
                             {"steering=morris-monaghan"},
                             {"steering=read-hayfield"},
                             {"steering=shock-noise"},
                             {"steering=shock-noise-weighted"},
                             {"steering=entropy"},
                             {"slope_limiter=minmod"},
                             {"slope_limiter=van-leer"},
                             {"slope_limiter=van-leer-mc"},
                             {"scheme=mfm", "riemann_limiter=mach"},
                             {"scheme=riemann", "riemann_limiter=balsara"},
                             {"scheme=mfv", "particle_motion=regularised"},
                             {"scheme=mfv", "particle_motion=eulerian", "problem.placement=cubic"}}));

TEST(Steering, RaisesAlphaAtAShockAndNotInGasAtRest) {
    for (const std::string steering :
         {"morris-monaghan", "cullen-dehnen", "read-hayfield", "shock-noise", "shock-noise-weighted", "entropy"}) {
        const auto simulation = run("shock-tube", {"steering=" + steering, "alpha_start=0", "alpha_min=0"}, 400, 0.2);
        double at_shock = 0;
        double at_rest = 0;
        for (std::size_t a = 0; a < 400; ++a) {
            const double x = simulation->particles()[field::position][a].x;
            const double alpha = simulation->particles()[field::alpha][a];
            if (std::abs(x - 0.35) < 0.04) at_shock = std::max(at_shock, alpha);
            if (x < -0.4) at_rest = std::max(at_rest, alpha);
        }
        EXPECT_GT(at_shock, 0.3) << steering;
        EXPECT_LT(at_rest, 0.2) << steering;
    }
}

/// In a running wave the compression steepens where the density is least, and ceases where it is highest.
TEST(Steering, AfterCullenAndDehnenAnswersACompressionThatSteepens) {
    const auto simulation = run("sound-wave", {"steering=cullen-dehnen", "problem.amplitude=0.1"}, 64, 0.02);
    const Particles& gas = simulation->particles();
    const auto [thinnest, densest] = std::ranges::minmax_element(gas[field::density]);
    const auto alpha_at = [&](const double& density) {
        return gas[field::alpha][&density - gas[field::density].data()];
    };
    EXPECT_GT(alpha_at(*thinnest), 0);
    EXPECT_LT(alpha_at(*densest), alpha_at(*thinnest) / 10);
}

TEST(Steering, LetsAlphaDecayInItsTime) {
    const auto simulation = run("sound-wave", {"alpha_start=1", "decay_time=20"}, 64, 1);
    const Particles& gas = simulation->particles();
    const double decay_time = 20 * gas[field::support][0] / 2 / gas[field::sound_speed][0];
    EXPECT_NEAR(-std::log(gas[field::alpha][0]) * decay_time, 1, 0.02);
}

TEST(Continuity, AnEvolvedSupportKeepsPaceWithTheDensityInABlast) {
    // The density falls by three decades at the centre, yet only the steps' error changes the mass within a support.
    const auto spread = [](const std::string& courant) {
        const auto simulation = run("sedov",
                                    {"box.dimensions=2", "scheme=signal-velocity", "smoothing_length=evolved",
                                     "density=continuity", "time.courant=" + courant},
                                    1600, 0.08);
        EXPECT_NEAR(simulation->diagnostics()["energy_total"], 1, 1e-3);
        const Particles& gas = simulation->particles();
        std::vector<double> enclosed(gas.size());
        for (std::size_t a = 0; a < gas.size(); ++a)
            enclosed[a] = gas[field::density][a] * square(gas[field::support][a]);
        return std::log(std::ranges::max(enclosed) / std::ranges::min(enclosed));
    };
    EXPECT_NEAR(spread("0.3") / spread("0.15"), 4, 0.5);
}

/// There the faces outgrow the integrated volumes, and the Courant condition alone would let the viscosity overshoot.
TEST(Steps, ResolveTheDampingOfTheViscousPressure) {
    const auto simulation =
        run("sedov", {"box.dimensions=2", "smoothing_length=evolved", "density=continuity"}, 1600, 0.08);
    EXPECT_NEAR(simulation->diagnostics()["energy_total"], 1, 1e-3);
}

/// Linear reconstruction leaves f''' r³/12 of a smooth jump. The quadratic term takes f''' r³/8 from that.
/// With the gradients' own error, about 0.4 of the damping should remain. The bound is half way from there to all of
/// it.
TEST(Reconstruction, OfSecondOrderDampsASoundWaveLess) {
    for (const std::string scheme : {"steering=constant", "scheme=riemann"}) {
        const auto heat = [&](const std::string& kind) {
            const auto simulation =
                run("sound-wave",
                    {scheme, "reconstruction=" + kind, "slope_limiter=van-leer-mc", "precision=double",
                     "energy_variable=entropy", "compression=density", "formulation=gdf"},
                    48, 0);
            const Particles& gas = simulation->particles();
            return -parallel_sum(
                gas.size(), [&](std::size_t a) { return dot(gas[field::velocity][a], gas[field::acceleration][a]); });
        };
        EXPECT_GT(heat("projected"), 0) << scheme;
        EXPECT_LT(heat("quadratic"), 0.7 * heat("projected")) << scheme;
    }
}

TEST(RadialGradient, SparesAVortex) {
    const auto error = [](const std::string& gradient) {
        return verify::gresho_error(
            run("gresho", {"neighbours=44", "force_gradient=" + gradient}, 2304, 1)->particles());
    };
    EXPECT_LT(error("radial"), 0.85 * error("kernel"));
}

/// The rate is that of a finite difference of the sum, whatever the force.
TEST(Compression, OfTheDensityIsTheRateOfItsSum) {
    for (const std::string preset : {"v2", "v4", "riemann", "mfm"}) {
        const std::string settings = unit_box(2, "periodic") +
                                     "hydro = {precision = 'double', smoothing_tolerance = 1e-12, compression = "
                                     "'density', energy_variable = 'entropy', scheme = '" +
                                     preset + "'}";
        Particles gas = disordered_gas(16, 2);
        std::ranges::fill(gas[field::mass], 1);
        const auto after = [&](double time) {
            Particles moved = gas;
            for (std::size_t a = 0; a < gas.size(); ++a) moved[field::position][a] += time * gas[field::velocity][a];
            Particles state = started(settings, moved)->particles();
            state.sort_by_id();
            return state;
        };
        const Particles now = after(0), earlier = after(-1e-6), later = after(1e-6);
        for (std::size_t a = 0; a < gas.size(); ++a)
            ASSERT_NEAR(now[field::compression][a],
                        std::log(later[field::density][a] / earlier[field::density][a]) / 2e-6, 1e-4)
                << preset;
    }
}

/// It leaves a hot block at half the speed of sound there, which is slower than that would expand into a vacuum.
TEST(Compression, OfTheDensityLetsNoRiemannSolverDriveALoneParticleAway) {
    Particles gas = disordered_gas(8, 3);
    std::ranges::fill(gas[field::velocity], Vec3d{});
    std::ranges::fill(gas[field::internal_energy], 0.9);
    gas[field::position][0] = {4, 0.5, 0.5};
    gas[field::velocity][0] = {0.5, 0, 0};
    gas[field::internal_energy][0] = 0.01;
    const auto push = [&](const std::string& flux) {
        Particles state =
            started("hydro.compression = 'density'\nhydro.formulation = 'gdf'\nhydro.reconstruction = 'none'\n" + flux,
                    gas)
                ->particles();
        state.sort_by_id();
        return state[field::acceleration][0].x;
    };
    EXPECT_NEAR(push("hydro.flux = 'godunov'") / push("hydro.alpha = 0"), 1, 1e-3);
}

TEST(VirialCorrection, GivesThePressureForcesTheirExactVirial) {
    const auto virial_error = [](const std::string& settings) {
        Particles gas = disordered_gas(8, 3);
        std::ranges::fill(gas[field::velocity], Vec3d{});
        const auto simulation = started("hydro.precision = 'double'\nhydro.neighbours = 60\n" + settings, gas);
        simulation->step(1e-12);
        const Particles& state = simulation->particles();
        const auto sum = [&](auto term) {
            return parallel_sum(state.size(), [&](std::size_t a) { return state[field::mass][a] * term(a); });
        };
        const double virial =
            sum([&](std::size_t a) { return dot(state[field::position][a], state[field::acceleration][a]); });
        return std::abs(
            virial / sum([&](std::size_t a) { return 3 * state[field::pressure][a] / state[field::density][a]; }) - 1);
    };
    const std::string corrected = "\nhydro.virial_correction = true\nhydro.compression = 'density'";
    for (const std::string settings :
         {"hydro.scheme = 'v3'", "hydro.scheme = 'v4'", "hydro.scheme = 'riemann'", "hydro.scheme = 'mfm'",
          "hydro.scheme = 'v3'\neos = {type = 'polytrope', k = 1, gamma = 2}"}) {
        EXPECT_GT(virial_error(settings), 0.01) << settings;
        EXPECT_LT(virial_error(settings + corrected), 1e-6) << settings;
    }
}

TEST(ShearLimiters, SpareAVortex) {
    const auto error = [](const std::string& limiter) {
        return verify::gresho_error(
            run("gresho", {"steering=constant", "reconstruction=none", "shear_limiter=" + limiter}, 1600, 0.3)
                ->particles());
    };
    EXPECT_LT(error("balsara"), 0.7 * error("none"));
    EXPECT_LT(error("cullen-dehnen"), 0.7 * error("none"));
}

TEST(EnergyVariables, EachConservesWhatItStandsFor) {
    const auto total =
        started(unit_box(2, "periodic") + "hydro.energy_variable = 'thermokinetic'", disordered_gas(16, 2));
    const double energy = total->diagnostics()["energy_total"];
    total->advance_to(0.2);
    EXPECT_NEAR(total->diagnostics()["energy_total"] / energy, 1, 1e-7);

    const auto wave = run(
        "sound-wave",
        {"energy_variable=entropy", "alpha=0", "conductivity=0", "precision=double", "problem.amplitude=0.05"}, 64, 0);
    const auto entropies = [&] {
        const Particles& gas = wave->particles();
        return parallel_sum(gas.size(), [&](std::size_t a) {
            return gas[field::pressure][a] / std::pow(gas[field::density][a], 5.0 / 3);
        });
    };
    const double before = entropies();
    wave->advance_to(0.3);
    EXPECT_NEAR(entropies() / before, 1, 1e-13);
}

TEST(VolumeElements, WithoutTheMassLeaveAContactAtRest) {
    const auto motion = [](const std::string& weight) {
        return run("square", {"volume_weight=" + weight, "conductivity=0"}, 1024, 0.3)->diagnostics()["energy_kinetic"];
    };
    EXPECT_GT(motion("mass"), 1e-4);
    EXPECT_LT(motion("unity"), 1e-8);
    EXPECT_LT(motion("pressure"), 1e-8);
}

TEST(MassExchange, EvensOutMassesAndKeepsTheirSum) {
    const auto simulation = started(unit_box(2, "periodic") + "hydro.mass_exchange = 1", disordered_gas(16, 2));
    const auto spread = [&] {
        const auto mass = simulation->particles()[field::mass];
        return parallel_sum(mass.size(), [&](std::size_t a) { return square(mass[a] - mean(mass)); });
    };
    const double spread_before = spread();
    const double mass = simulation->diagnostics()["mass"];
    simulation->advance_to(0.2);
    EXPECT_LT(spread(), 0.8 * spread_before);
    EXPECT_NEAR(simulation->diagnostics()["mass"] / mass, 1, 1e-7);
}

TEST(FiniteVolumes, CarryAWaveThroughParticlesThatStandStill) {
    const auto simulation = run("sound-wave", {"scheme=mfv", "particle_motion=eulerian"}, 128, 0.25);
    const Particles& gas = simulation->particles();
    for (std::size_t a = 0; a < gas.size(); ++a) {
        const double x = gas[field::position][a].x;
        EXPECT_EQ(x, (static_cast<double>(gas[field::id][a]) - 0.5) / 128);
        EXPECT_NEAR(128 * gas[field::mass][a], 1 - 1e-3 * std::cos(2 * std::numbers::pi * x), 3e-5);
    }
}

TEST(Regression, ReproducesPolynomialsOfItsOrderAtAnyPoint) {
    const auto simulation = started("hydro.neighbours = 200", disordered_gas(10, 3));
    Particles gas = simulation->particles();
    Random random(2);
    std::vector<Vec3d> points(50);
    for (Vec3d& point : points) point = Vec3d{0.5, 0.5, 0.5} + 0.4 * random.in_cube();
    points.push_back({9, 9, 9});
    const Vec3d k{0.7, -0.4, 1.1};
    for (int order = 0; order <= 4; ++order) {
        std::ranges::transform(gas[field::position], gas[field::pressure].begin(),
                               [&](const Vec3d& x) { return std::pow(1 + dot(k, x), order); });
        const auto estimates = regress_at(points, gas, field::pressure, {}, simulation->physics().scheme.kernel, order);
        for (std::size_t i = 0; i + 1 < points.size(); ++i) {
            ASSERT_TRUE(estimates[i].is_complete);
            EXPECT_NEAR(estimates[i].value, std::pow(1 + dot(k, points[i]), order), 1e-10);
            EXPECT_LT(norm(estimates[i].gradient - order * std::pow(1 + dot(k, points[i]), order - 1) * k), 1e-9);
        }
        EXPECT_FALSE(estimates.back().is_complete);
    }
}

TEST(QualityIndicators, AreThePlainSums) {
    const auto simulation = started("", disordered_gas(7, 3));
    const Kernel& kernel = simulation->physics().scheme.kernel;
    const Particles gas = with_quality_indicators(simulation->particles(), {}, kernel);
    const std::size_t a = 100;
    const double support = gas[field::support][a];
    double unity = 0;
    Vec3d first;
    Vec3d nullity;
    Mat3d matrix{{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    for (std::size_t b = 0; b < gas.size(); ++b) {
        const Vec3d r = (gas[field::position][b] - gas[field::position][a]) / support;
        const double volume = gas[field::mass][b] / gas[field::density][b] / power<3>(support);
        const Vec3d gradient = b == a ? Vec3d{} : -volume * kernel.slope(norm(r)) / norm(r) * r;
        unity += volume * kernel.value(norm(r));
        first += volume * kernel.value(norm(r)) * r;
        nullity += gradient;
        matrix += outer(r, gradient);
    }
    EXPECT_NEAR(gas[field::quality_1][a], unity, 1e-12);
    EXPECT_LT(norm(gas[field::quality_2][a] - first) + norm(gas[field::quality_3][a] - nullity), 1e-12);
    EXPECT_NEAR(gas[field::quality_4][a], norm(Vec3d{norm(matrix.x), norm(matrix.y), norm(matrix.z)}), 1e-12);
}

TEST(Placements, FillABoxFarMoreEvenlyThanChance) {
    for (const std::string placement :
         {"cubic", "close-packed", "voronoi", "glass", "stretched", "weighted-voronoi", "apm"}) {
        for (const int dimensions : {2, 3}) {
            const auto simulation =
                run("sedov", {"problem.placement=" + placement, fmt::format("box.dimensions={}", dimensions)}, 1400, 0);
            const auto density = simulation->particles()[field::density];
            const double spread = parallel_sum(density.size(), [&](std::size_t a) { return square(density[a] - 1); });
            EXPECT_LT(std::sqrt(spread / static_cast<double>(density.size())), 0.025)
                << placement << " in " << dimensions << "D";
        }
    }
}

TEST(FlatProblems, AreTheSameAsThinSlabs) {
    const auto flat = run("kelvin-helmholtz", {"neighbours=48"}, 24 * 24, 0.3);
    const auto slab = run("kelvin-helmholtz", {"box.dimensions=3", "problem.layers=4"}, 24 * 24 * 4, 0.3);
    ASSERT_EQ(slab->particles().size(), 4 * flat->particles().size());
    EXPECT_NEAR(slab->diagnostics()["energy_kinetic"] / slab->diagnostics()["mass"] /
                    (flat->diagnostics()["energy_kinetic"] / flat->diagnostics()["mass"]),
                1, 0.01);
}

}  // namespace
}  // namespace periastron::test
