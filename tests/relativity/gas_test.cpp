#include <numbers>

#include "hydro/thermodynamics.hpp"
#include "relativity/recovery.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

const std::string flat = "spacetime.type = 'minkowski'\n";
const std::string in_double = "hydro.precision = 'double'\n";

/// Hot gas with speeds of up to 0.87 c.
Particles fast_gas(int side, int dimensions) {
    Particles gas = disordered_gas(side, dimensions);
    for (Vec3d& velocity : gas[field::velocity]) velocity = 0.5 * velocity;
    return gas;
}

/// A warm, uneven cloud that falls from `distance` on the x axis.
Particles falling_cloud(int side, double distance, double speed) {
    Particles gas = disordered_gas(side, 3);
    for (Vec3d& position : gas[field::position]) position = 2 * position + Vec3d{distance, 0, 0};
    for (Vec3d& velocity : gas[field::velocity]) velocity = 0.02 * velocity + Vec3d{-speed, 0.05, 0};
    for (double& energy : gas[field::internal_energy]) energy *= 0.01;
    return gas;
}

/// The force is the gradient of -Σ ν (1 + u)/Θ, which takes only the densities of simulations at time zero.
TEST(RelativisticGas, FollowsFromTheLagrangian) {
    const std::string common = in_double +
                               "hydro.alpha = 0\nhydro.smoothing_tolerance = 1e-12\nhydro.neighbours = 40\n"
                               "time.integrator = 'rk2'\neos = {type = 'polytrope', k = 0.5, gamma = 2}\n";
    for (const bool is_star : {false, true}) {
        const std::string spacetime = is_star ? "spacetime.type = 'frozen'\nstar.central_density = 0.25"
                                              : "spacetime = {type = 'kerr', spin = 0.9}";
        Particles gas = falling_cloud(4, is_star ? -1 : 3, 0.2);
        for (Vec3d& position : gas[field::position]) position = (is_star ? 0.3 : 1) * position;
        for (double& mass : gas[field::mass]) mass *= 0.1;
        const auto lagrangian = [&](int axis, double shift) {
            Particles moved = gas;
            moved[field::position][21][axis] += shift;
            const Particles state = started(common + spacetime, moved)->particles();
            return parallel_sum(state.size(), [&](std::size_t a) {
                return -state[field::mass][a] * (1 + state[field::internal_energy][a]) * state[field::lapse][a] /
                       state[field::lorentz_factor][a];
            });
        };
        Particles state = started(common + spacetime, gas)->particles();
        state.sort_by_id();
        for (int axis = 0; axis < 3; ++axis) {
            const double expected = (lagrangian(axis, 1e-5) - lagrangian(axis, -1e-5)) / 2e-5 / gas[field::mass][21];
            EXPECT_NEAR(state[field::momentum_rate][21][axis], expected, 1e-7) << spacetime;
        }
    }
}

class RelativisticSchemes : public testing::TestWithParam<const char*> {};

TEST_P(RelativisticSchemes, ConserveMomentumAndEnergy) {
    const auto simulation = started(flat + in_double + unit_box(2, "periodic") + GetParam(), fast_gas(14, 2));
    Diagnostics before = simulation->diagnostics();
    for (int step = 0; step < 30; ++step) simulation->step(1);
    Diagnostics after = simulation->diagnostics();
    EXPECT_LT(after["energy_kinetic"], 0.9 * before["energy_kinetic"]);
    for (const char* sum : {"energy_total", "momentum_x", "momentum_y"})
        EXPECT_NEAR(after[sum], before[sum], 1e-13) << sum;
    EXPECT_FALSE(simulation->ledger().fallbacks.contains("recovery_unconverged"));
}

INSTANTIATE_TEST_SUITE_P(
    All, RelativisticSchemes,
    testing::Values("", "hydro.scheme = 'standard'", "hydro.scheme = 'v3'", "hydro.scheme = 'v4'",
                    "hydro.viscosity = 'chow-monaghan'", "hydro.viscosity = 'quadratic'",
                    "hydro.force_gradient = 'integral'", "hydro.force_gradient = 'corrected'",
                    "hydro.volume_weight = 'unity'", "hydro.volume_weight = 'pressure'", "hydro.scheme = 'riemann'",
                    "hydro.scheme = 'mfm'", "hydro.scheme = 'v4'\nhydro.compression = 'density'",
                    "hydro.scheme = 'riemann'\nhydro.compression = 'density'\nhydro.virial_correction = true",
                    "hydro.force_gradient = 'radial'", "hydro.reconstruction = 'quadratic'",
                    "hydro.steering = 'entropy'", "time.integrator = 'rk3'"));

TEST(RelativisticGas, DissipationRaisesTheEntropy) {
    for (const std::string form : {"signal", "pressure", "chow-monaghan"}) {
        const auto simulation = started(flat + in_double + unit_box(2, "periodic") +
                                            "hydro.energy_variable = 'entropy'\n" + "hydro.viscosity = '" + form + "'",
                                        fast_gas(14, 2));
        const Particles& gas = simulation->particles();
        const auto growth = [&](std::size_t a) {
            return gas[field::mass][a] * gas[field::thermal_variable_rate][a] / gas[field::entropy][a];
        };
        EXPECT_GT(parallel_sum(gas.size(), growth), 0.1) << form;
    }
}

/// The gas is at rest, and only the inner half of the cloud moves.
TEST(RelativisticGas, DissipatesNothingAgainstDust) {
    const double dust_lapse = 1 / std::sqrt(1 + 2.0 / 4);  // at r = 4
    Particles cloud = falling_cloud(6, 3, 0);
    const auto is_gas = [&](std::size_t a) { return norm(cloud[field::position][a]) > 4; };
    for (std::size_t a = 0; a < cloud.size(); ++a) {
        cloud[field::internal_energy][a] = is_gas(a) ? 0.01 : 0.001;
        cloud[field::velocity][a] = Vec3d{-0.3, 0, 0} + (is_gas(a) ? 0 : 1) * cloud[field::velocity][a];
    }
    const auto heating_of_gas = [&](const std::string& more, double lapse) {
        Physics physics = physics_of(in_double +
                                     "spacetime = {type = 'kerr', spin = 0}\n"
                                     "hydro.formulation = 'gdf'\nhydro.compression = 'density'\n"
                                     "hydro.neighbours = 40\nhydro.reconstruction = 'none'\n" +
                                     more);
        physics.scheme.dust_lapse = lapse;
        Simulation simulation(physics);
        simulation.start(cloud);
        Particles state = simulation.particles();
        state.sort_by_id();
        return parallel_sum(state.size(), [&](std::size_t a) { return is_gas(a) ? state[field::heating][a] : 0; });
    };
    const double adiabatic = heating_of_gas("hydro.alpha = 0\nhydro.conductivity = 0", 0);
    for (const char* dissipation : {"hydro.viscosity = 'signal'", "hydro.viscosity = 'pressure'",
                                    "hydro.viscosity = 'chow-monaghan'", "hydro.flux = 'godunov'"}) {
        const double against_gas = heating_of_gas(dissipation, 0) - adiabatic;
        EXPECT_GT(std::abs(against_gas), 1e-7) << dissipation;
        EXPECT_NEAR(heating_of_gas(dissipation, dust_lapse), adiabatic, 1e-9 * std::abs(against_gas)) << dissipation;
    }
}

/// A hot wave that moves at 0.6 c, at a fixed time and with a fixed step.
Particles moving_wave(const std::string& more, double dt) {
    const std::string settings =
        flat + in_double + unit_box(1, "periodic") + more +
        fmt::format("\nhydro.alpha = 0\nhydro.conductivity = 0\nhydro.smoothing_tolerance = 1e-10\ntime.max_dt = {}",
                    dt);
    Particles gas = uniform_gas(settings, 32, 0.6);
    for (std::size_t a = 0; a < gas.size(); ++a)
        gas[field::velocity][a].x += 0.05 * std::sin(2 * std::numbers::pi * gas[field::position][a].x);
    const auto simulation = started(settings, gas);
    simulation->advance_to(0.5);
    Particles result = simulation->particles();
    result.sort_by_id();
    return result;
}

TEST(RelativisticGas, TheLeapfrogIsOfSecondOrder) {
    const Particles exact = moving_wave("time.integrator = 'rk3'", 5e-4);
    for (const char* variable : {"hydro.energy_variable = 'thermokinetic'", "hydro.energy_variable = 'entropy'"}) {
        const auto error = [&](double dt) {
            const Particles found = moving_wave(variable, dt);
            return parallel_max(found.size(), 0.0, [&](std::size_t a) {
                return norm(found[field::velocity][a] - exact[field::velocity][a]);
            });
        };
        EXPECT_NEAR(std::log2(error(2e-3) / error(1e-3)), 2, 0.25) << variable;
    }
}

TEST(RelativisticGas, CoolsAsSpaceExpands) {
    constexpr double hubble = 0.1, pressure_over_density = 0.3;
    const FreeFall at_rest(LineElement<Dual>::flat(), {}, 2);
    const LineElement<Wide> rate{0, {}, {.xx = 2 * hubble, .yy = 2 * hubble, .zz = 2 * hubble}};
    EXPECT_NEAR(at_rest.power(rate, pressure_over_density)[0], -3 * hubble * pressure_over_density, 1e-15);
}

/// In a slow flow it does so like conduction at the speed of sound, however slowly the particles approach.
TEST(RelativisticGas, ChowAndMonaghansDissipationCarriesHeatFromHotToCold) {
    Particles gas = disordered_gas(12, 2);
    for (Vec3d& velocity : gas[field::velocity]) velocity = 1e-9 * velocity;
    for (double& energy : gas[field::internal_energy]) energy *= 1e-4;
    const auto simulation =
        started(flat + in_double + unit_box(2, "periodic") +
                    "hydro.viscosity = 'chow-monaghan'\nhydro.conductivity = 0\nhydro.reconstruction = 'none'",
                gas);
    const Particles& state = simulation->particles();
    const auto mass = state[field::mass];
    const auto energy = state[field::internal_energy];
    const auto sum = [&](auto of) { return parallel_sum(mass.size(), [&](std::size_t a) { return mass[a] * of(a); }); };
    const double mean = sum([&](std::size_t a) { return energy[a]; }) / sum([](std::size_t) { return 1.0; });
    const double rate = -sum([&](std::size_t a) { return (energy[a] - mean) * state[field::heating][a]; }) /
                        sum([&](std::size_t a) { return square(energy[a] - mean); });
    const double crossing_rate = state[field::sound_speed][0] / state[field::support][0];
    EXPECT_THAT(rate / crossing_rate, testing::AllOf(testing::Gt(0.3), testing::Lt(10)));
}

TEST(RelativisticGas, AWallTurnsTheMomentumBack) {
    const std::string settings = flat + unit_box(1, "reflecting") + "hydro.alpha = 0\nhydro.conductivity = 0\n";
    Particles dust = uniform_gas(settings, 50, 0.9);
    std::ranges::fill(dust[field::internal_energy], 0);
    const auto simulation = started(settings + "hydro.energy_variable = 'entropy'", dust);
    const double first = simulation->diagnostics()["momentum_x"];
    simulation->advance_to(1 / 0.9);
    EXPECT_NEAR(simulation->diagnostics()["momentum_x"], -first, 1e-9);
}

TEST(RelativisticGas, ColdMatterConductsNothing) {
    Particles gas = disordered_gas(6, 3);
    std::ranges::fill(gas[field::velocity], Vec3d{});
    for (double& mass : gas[field::mass]) mass *= 1e-3;
    gas.add(field::heat);
    const auto simulation = started(flat + in_double + unit_box(3, "periodic") +
                                        "units.system = 'geometric'\neos = {type = 'piecewise', name = 'SLy'}",
                                    gas);
    EXPECT_GT(simulation->physics().scheme.dissipation.conductivity, 0);
    EXPECT_THAT(simulation->particles()[field::heating], testing::Each(0.0));
}

TEST(RelativisticGas, TheUnitsDoNotMatter) {
    const UnitSystem unit = UnitSystem::geometric();
    const std::string common =
        in_double + "spacetime = {type = 'kerr', spin = 0.5, mass = '1 Msun'}\nhydro.smoothing_tolerance = 1e-10\n";
    Particles gas = falling_cloud(5, 6, 0.2);
    const auto geometric = started(common + "units.system = 'geometric'", gas);
    for (const FieldInfo* field : gas.fields()) {
        if (field == &field::id) continue;
        for (double& number : gas.numbers(*field)) number *= unit.in_cgs(field->dimension);
    }
    const auto in_cgs = started(common + "units.system = 'cgs'", gas);
    geometric->advance_to(3);
    in_cgs->advance_to(3 * unit.time);
    for (const auto& [name, dimension] : {std::pair{"energy_internal", dimension::energy},
                                          {"density_max", dimension::density},
                                          {"angular_momentum_z", dimension::angular_momentum}})
        EXPECT_NEAR(in_cgs->diagnostics()[name] / unit.in_cgs(dimension) / geometric->diagnostics()[name], 1, 1e-7)
            << name;
}

TEST(Horizon, KeepsTheBooksOfWhatItAbsorbs) {
    for (const auto& [more, tolerance] : {std::pair{"", 1e-12},
                                          {"time.integrator = 'rk3'", 1e-12},
                                          {"spacetime.coordinates = 'boyer-lindquist'", 1e-12},
                                          {"time.stepping = 'individual'", 1e-4}}) {
        const auto simulation =
            started(in_double + "spacetime.type = 'kerr'\nspacetime.spin = 0.7\n" + more, falling_cloud(6, 3, 0.2));
        Diagnostics before = simulation->diagnostics();
        while (simulation->particle_count() > 120) simulation->step(100);
        Diagnostics after = simulation->diagnostics();
        EXPECT_GT(after["mass_absorbed"], 0.4);
        EXPECT_NEAR(after["mass"], before["mass"], 1e-14);
        EXPECT_NEAR(after["energy_total"] + after["energy_absorbed"] - after["energy_from_floor"],
                    before["energy_total"], tolerance)
            << more;
        EXPECT_NEAR(after["angular_momentum_z"], before["angular_momentum_z"], 1e-4) << more;
    }
}

TEST(Recovery, AvoidsTheFalseRootOfStiffMatter) {
    const Fluid fluid(physics_of("units.system = 'geometric'\neos = {type = 'piecewise', name = 'SLy'}").eos, 1);
    EXPECT_NEAR(fluid.causal_density() * UnitSystem::geometric().in_cgs(dimension::density), 2.007e15, 1e12);
    const Geometry geometry = Geometry::of(minkowski()->at({}));
    const Wide w = Wide::generate([](int lane) { return 2 + 10 * lane; });
    const Wide speed = sqrt(1 - 1 / (w * w));
    const Primitives gas{fluid.at(0.9 * fluid.causal_density(), Thermal::heat, 0.01), {speed, 0, 0}, w, w * speed};
    const Vec3<Wide> momentum = canonical_momentum(geometry, gas);
    for (const double guess : {0.0, 1e6}) {
        const Fluid::Recovered found = fluid.recover(geometry, w * gas.rest.density, momentum, Thermal::energy,
                                                     canonical_energy(geometry, gas, momentum), guess);
        EXPECT_LT(greatest(abs(found.lorentz_factor / w - 1)), 1e-8);
    }
}

TEST(RelativisticGas, RefusesWhatCannotBe) {
    const auto starting = [](const std::string& toml, const Vec3d& position, const Vec3d& velocity) {
        Particles gas = falling_cloud(3, 10, 0);
        gas[field::position][6] = position;
        gas[field::velocity][6] = velocity;
        return [=] { started(toml, gas); };
    };
    EXPECT_THAT(starting(flat, {}, {0, 1, 0}),
                refuses_with("particle 7 at (0, 0, 0) moves at 1 times the speed of light"));
    EXPECT_THAT(starting("spacetime.type = 'schwarzschild'", {4, 0, 0}, {0.4, 0, 0}),
                refuses_with("particle 7 at (4, 0, 0) moves at"));
    EXPECT_THAT(starting("spacetime = {type = 'kerr', coordinates = 'boyer-lindquist'}", {0, 1.9, 0}, {}),
                refuses_with("particle 7 at (0, 1.9, 0) lies inside the horizon"));
    const auto reading_physics = [](const std::string& toml) { return [=] { physics_of(toml); }; };
    EXPECT_THAT(reading_physics(flat + "eos.gamma = 2.5"), refuses_with("at most 2"));
    EXPECT_THAT(reading_physics(flat + "hydro.scheme = 'mfv'"), refuses_with("needs the Newtonian ideal gas"));
    EXPECT_THAT(reading_physics(flat + "hydro = {scheme = 'mfm', riemann_solver = 'roe'}"),
                refuses_with("in relativity"));
    EXPECT_THAT(reading_physics("hydro.viscosity = 'chow-monaghan'"), refuses_with("relativistic"));
    EXPECT_THAT(reading_physics("spacetime.type = 'kerr'\n" + unit_box(3, "periodic")), refuses_with("open space"));
}

}  // namespace
}  // namespace periastron::test
