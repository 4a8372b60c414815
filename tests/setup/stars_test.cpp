#include <numbers>

#include "particles/centre_of_mass.hpp"
#include "setup/problem.hpp"
#include "setup/relaxation.hpp"
#include "setup/star_plan.hpp"
#include "stars/lane_emden.hpp"
#include "stars/star_parameters.hpp"
#include "support/samples.hpp"
#include "verify/verification.hpp"

namespace periastron::test {
namespace {

Star star_of(const std::string& toml) {
    Parameters parameters(toml, "test");
    suggest_for_stars(parameters);
    return read_stars(parameters, *EquationOfState::read(parameters), {1}).front();
}

auto reading(const std::string& toml) {
    return [toml] { Configuration::read(Parameters(toml, "run.toml")); };
}

TEST(Stars, AnyTwoOfMassRadiusAndDensityFixOne) {
    // For Γ = 2, ρ_c = πM/4R³ and R² = πK/2G.
    const std::string gas = "eos.gamma = 2\n[[star]]\n";
    EXPECT_NEAR(star_of(gas + "mass = 32\ncentral_density = 3.14159265358979").radius, 2, 1e-8);
    EXPECT_NEAR(star_of(gas + "radius = 2\ncentral_density = 3.14159265358979").mass, 32, 1e-7);
    const std::string polytrope = "eos = {type = \"polytrope\", gamma = 2, k = 8}\n[[star]]\n";
    EXPECT_NEAR(star_of(polytrope + "mass = 3").radius, std::sqrt(4 * std::numbers::pi), 1e-8);
    EXPECT_NEAR(star_of(polytrope + "central_density = 3").radius, std::sqrt(4 * std::numbers::pi), 1e-8);
}

TEST(Stars, ImpossibleOnesAreRefusedWithTheLimit) {
    const std::string physical = "problem.name = \"binary\"\nunits.system = \"geometric\"\n";
    EXPECT_THAT(reading(physical + "star = {mass = 2, radius = 3}"), refuses_with("horizon, at 4"));
    EXPECT_THAT(reading(physical + "star.radius = 8\norbit.separation = 15"), refuses_with("sum of their radii, 16"));
    EXPECT_THAT(reading(physical + "eos.gamma = 1.3"), refuses_with("above 4/3"));
    EXPECT_THAT(reading(physical + "eos = {type = \"polytrope\", k = 1}\nstar = {mass = 1, radius = 9}"),
                refuses_with("need K ="));
}

TEST(Stars, NeedAColdStateOrASingleExponent) {
    struct OtherGas final : EquationOfState {
        [[nodiscard]] bool is_barotropic() const override { return false; }
        Lapses evaluate(const Matter& /*matter*/) const override { return {}; }
    };
    const auto solving = [] {
        Parameters parameters;
        read_stars(parameters, OtherGas(), {1});
    };
    EXPECT_THAT(solving, refuses_with("neither a cold state"));
}

TEST(Stars, KeepTheirCentreAndTheirSurfaceInSchemesThatExtrapolate) {
    for (const std::string scheme : {"v3", "v4", "riemann", "mfm"}) {
        const auto simulation = start_example(
            "polytrope", {"problem.particles=700", "eos.gamma=2", "relaxation.time=4", "hydro.scheme=" + scheme});
        const double before = central_density(*simulation);
        simulation->advance_to(4);
        EXPECT_NEAR(central_density(*simulation) / before, 1, 0.04) << scheme;
        EXPECT_EQ(simulation->diagnostics()["mass_unbound"], 0) << scheme;
    }
}

TEST(Relaxation, ReachesThePolytropesProfile) {
    for (const auto& [setting, gamma] : {std::pair{"eos.type=ideal", 5.0 / 3},
                                         {"eos.type=polytrope", 5.0 / 3},
                                         {"star.gamma=1.5", 1.5},
                                         {"relaxation.method=halted-pendulum", 5.0 / 3}}) {
        const auto simulation =
            start_example("polytrope", {"problem.particles=2000", "relaxation.tolerance=1e-4", setting});
        EXPECT_LT(profile_error(simulation->particles(), polytropic_star(gamma, 1, 1)), 0.03) << setting;
    }
}

TEST(Binary, IsTheSameInTwoSystemsOfUnits) {
    std::vector<double> strains;
    std::vector<double> energies;
    for (const std::string system : {"cgs", "geometric"}) {
        const auto simulation = start_example(
            "neutron-star-merger", {"problem.particles=600", "relaxation.tolerance=1e-3", "units.system=" + system});
        const UnitSystem& units = simulation->physics().units;
        simulation->advance_to(3e-4 / units.time);
        strains.push_back(simulation->diagnostics()["strain_cross"]);
        energies.push_back(simulation->diagnostics()["energy_total"] * units.in_cgs(dimension::energy));
    }
    EXPECT_NEAR(strains[1] / strains[0], 1, 1e-3);
    EXPECT_NEAR(energies[1] / energies[0], 1, 1e-4);
}

TEST(Binary, WhenWideRadiatesLikeTwoPointMasses) {
    const double inclination = 1;
    const auto binary = [](const std::string& reaction) {
        return start_example("neutron-star-merger",
                             {"problem.particles=540", "relaxation.tolerance=1e-4", "units.system=geometric",
                              "orbit.separation=60", "observer.distance=1e6", "observer.inclination=1",
                              "gravity.tolerance=1e-5", "gravity.radiation_reaction=" + reaction});
    };
    const auto separation_of = [](const Simulation& of) {
        return centre_of_star(of.particles(), 1).position - centre_of_star(of.particles(), 2).position;
    };
    const auto simulation = binary("true");
    const auto tides_only = binary("false");
    const double m1 = 1.4;
    const double m2 = 1.3;
    const double r = 60;
    const double time = 300;
    const double energy = simulation->diagnostics()["energy_total"];
    simulation->advance_to(time);
    tides_only->advance_to(time);

    const Vec3d separation = separation_of(*simulation);
    const double peters = std::pow(power<4>(r) - 256.0 / 5 * m1 * m2 * (m1 + m2) * time, 0.25);
    EXPECT_NEAR((norm(separation_of(*tides_only)) - norm(separation)) / (r - peters), 1, 0.02);

    Diagnostics row = simulation->diagnostics();
    const double amplitude = 4 * m1 * m2 / (1e6 * norm(separation));
    const double phase = 2 * std::atan2(separation.y, separation.x);
    EXPECT_NEAR(row["strain_plus"] / amplitude, -(1 + square(std::cos(inclination))) / 2 * std::cos(phase), 0.02);
    EXPECT_NEAR(row["strain_cross"] / amplitude, -std::cos(inclination) * std::sin(phase), 0.02);
    EXPECT_NEAR((energy - row["energy_total"]) / row["energy_radiated"], 1, 0.05);
}

}  // namespace
}  // namespace periastron::test
