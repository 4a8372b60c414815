#include <numbers>

#include "spacetime/coupling.hpp"
#include "spacetime/dynamical_spacetime.hpp"
#include "spacetime/settings.hpp"
#include "spacetime/sweep.hpp"
#include "support/samples.hpp"
#include "verify/verification.hpp"

namespace periastron::test {
namespace {

namespace variable = bssn::variable;

bssn::Variables<double> rates_of(const bssn::Jet<double>& jet, const bssn::Sources<double>& gas,
                                 const bssn::Formulation& formulation) {
    bssn::Variables<double> rate{};
    bssn::find_rates(jet, gas, formulation, rate);
    return rate;
}

TEST(EinsteinEquations, HoldInFriedmannsUniverse) {
    constexpr double scale = 1.7, energy = 0.3, pressure = 0.08;
    const double hubble = std::sqrt(8 * std::numbers::pi * energy / 3);
    bssn::Jet<double> jet{};
    jet.value[variable::w] = 1 / scale - 1;
    jet.value[variable::trace] = -3 * hubble;
    const auto rate = rates_of(jet, {.energy = power<3>(scale) * energy, .pressure = power<3>(scale) * pressure},
                               {.gauge{}, .has_theta = true});
    EXPECT_NEAR(rate[variable::w], -hubble / scale, 1e-12);
    EXPECT_NEAR(rate[variable::trace], 12 * std::numbers::pi * (energy + pressure), 1e-12);
    EXPECT_NEAR(rate[variable::theta], 0, 1e-12);
}

/// Linear waves obey □h_ij = -16π s_ij, and K_ij = -∂_t h_ij / 2.
TEST(EinsteinEquations, LetAStressDriveWaves) {
    const auto rate = rates_of({}, {.flow{.xx = 0.01, .xy = 0.02, .yy = -0.01}}, {});
    EXPECT_NEAR(rate[variable::curvature], -8 * std::numbers::pi * 0.01, 1e-14);
    EXPECT_NEAR(rate[variable::curvature + 1], -8 * std::numbers::pi * 0.02, 1e-14);
}

TEST(EinsteinEquations, DampAUniformShift) {
    bssn::Jet<double> jet{};
    jet.value[variable::shift] = 0.1;
    EXPECT_NEAR(rates_of(jet, {}, {.gauge{.damping = 2}})[variable::shift], -0.75 * 2 * 0.1, 1e-14);
}

/// A cube of cells far from the origin, in flat space but for the conformal factor.
struct FarCube {
    static constexpr double spacing = 0.5;
    mesh::Region cells = mesh::Region{{}, {8, 8, 8}}.shifted({40, 16, 8});
    std::array<mesh::Grid, 4> grids{};

    static Vec3d centre(const mesh::Cell& cell) { return spacing * (convert<double>(cell) + Vec3d{0.5, 0.5, 0.5}); }

    FarCube(const bssn::Formulation& formulation, bool is_boundary, const auto& w_at) {
        const mesh::Nesting nesting = bssn::nesting_for(formulation, {});
        for (mesh::Grid& grid : grids) grid.reshape(cells.grown(nesting.ghosts), nesting.variables, nesting.ghosts);
        mesh::Grid& state = grids[0];
        mesh::for_each_cell(state.cells(),
                            [&](const mesh::Cell& cell) { *state.at(cell, variable::w) = w_at(centre(cell)); });
        bssn::sweep(formulation, {spacing, is_boundary ? mesh::Region{} : cells},
                    {state, state, grids[1], grids[2], &grids[3], {1, 0, 0}});
    }

    [[nodiscard]] double rate(const mesh::Cell& cell) const { return *grids[3].at(cell, variable::w); }
};

/// The rate is the difference of two terms, each of which is the field over the radius.
TEST(EinsteinEquations, LeaveAFieldThatFallsAsOneOverTheRadiusAloneAtTheBoundary) {
    constexpr double strength = 1e-3;
    const FarCube cube({}, true, [](const Vec3d& x) { return strength / norm(x); });
    mesh::for_each_cell(cube.cells, [&](const mesh::Cell& cell) {
        EXPECT_NEAR(cube.rate(cell) * square(norm(FarCube::centre(cell))) / strength, 0, 0.01);
    });
}

TEST(EinsteinEquations, DiffuseInTheSpongeAndNotWithinIt) {
    constexpr double amplitude = 1e-3, wavenumber = 0.8;
    const auto wave = [](const Vec3d& x) { return amplitude * std::sin(wavenumber * x.x); };
    for (const double radius : {5, 50}) {
        bssn::Formulation formulation;
        formulation.dissipation = 0;
        formulation.sponge_radius = radius;
        const FarCube cube(formulation, false, wave);
        const double viscosity = radius < 20 ? FarCube::spacing / 8 : 0;
        mesh::for_each_cell(cube.cells, [&](const mesh::Cell& cell) {
            EXPECT_NEAR(cube.rate(cell), -viscosity * square(wavenumber) * wave(FarCube::centre(cell)),
                        1e-4 * amplitude);
        });
    }
}

TEST(GasLoad, MovesTheGasToTheTimeOfACoarseLevel) {
    const auto simulation = start_example("relativistic-star", {"problem.particles=1000", "problem.iterations=20"});
    const mesh::Hierarchy& hierarchy = simulation->mesh()->hierarchy();
    Particles moving = simulation->particles();
    std::ranges::fill(moving[field::velocity], Vec3d{0.2, 0, 0});
    const int level = hierarchy.finest() - 1;
    const auto centre_in_step = [&](double step) {
        bssn::GasLoad gas({}, simulation->physics().units);
        gas.of(moving)->prepare(hierarchy, {level, 0, step / 2, step, {}});
        const mesh::Grid& densities = gas.densities(0);
        double mass = 0, moment = 0;
        mesh::for_each_cell(densities.cells(), [&](const mesh::Cell& cell) {
            mass += *densities.at(cell, bssn::source::mass);
            moment += *densities.at(cell, bssn::source::mass) * cell.x;
        });
        return hierarchy.layout(level).spacing * moment / mass;
    };
    EXPECT_NEAR(centre_in_step(5) - centre_in_step(1), 0.2 * (5 - 1) / 2, 0.04);
}

/// Without the force through the supports, the mass would change with the widths of the clouds.
TEST(ConservativeMapping, KeepsTheMassOfAStarThatIsSqueezed) {
    const auto simulation = start_toml(R"(
        problem = {name = "star", particles = 600}
        units.system = "geometric"
        spacetime.type = "conformally-flat"
        mesh = {cells = 24, courant = 0.15, symmetry = "equatorial"}
        star = [{mass = 1.35, radial_velocity = -0.06}]
        eos = {type = "piecewise", name = "MS1b"}
        )",
                                       {});
    // From its densest to its thinnest. The very first row has the density in a metric that lacks the motion.
    simulation->advance_to(16);
    const Diagnostics first = simulation->diagnostics();
    simulation->advance_to(52);
    const Diagnostics last = simulation->diagnostics();
    EXPECT_GT(first.value("density_max") / last.value("density_max"), 1.4);
    // A fiftieth of the first kinetic energy.
    EXPECT_NEAR(last.value("mass_adm"), first.value("mass_adm"), 0.02 * 0.005);
}

/// Without the work of the changing metric the heat would take up the change of the potential.
TEST(DynamicalSpacetime, KeepsTheEntropyOfAStarWhoseEnergyIsEvolved) {
    const auto simulation =
        start_example("relativistic-star", {"problem.particles=1000", "problem.iterations=40", "eos.type=ideal",
                                            "star.radial_velocity=-0.15", "hydro.energy_variable=thermokinetic",
                                            "hydro.alpha=0", "hydro.conductivity=0"});
    const auto mean = [&](auto of) {
        const Particles& gas = simulation->particles();
        return parallel_sum(gas.size(), [&](std::size_t a) { return of(gas, a); }) / static_cast<double>(gas.size());
    };
    const auto heat = [](const Particles& gas, std::size_t a) { return gas[field::internal_energy][a]; };
    const auto density = [](const Particles& gas, std::size_t a) { return gas[field::density][a]; };
    const double first_heat = mean(heat), first_density = mean(density);
    simulation->advance_to(15);
    // With Γ = 2 the two stay in proportion.
    const double compression = mean(density) / first_density - 1;
    EXPECT_GT(compression, 0.05);
    EXPECT_NEAR((mean(heat) / first_heat - 1) / compression, 1, 0.1);
}

}  // namespace
}  // namespace periastron::test
