#include "base/parameters.hpp"

#include <rapidcheck.h>

#include "setup/problem.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

auto reading(const std::string& toml) {
    return [toml] { Configuration::read(Parameters(toml, "run.toml")); };
}

const std::string sedov = "[problem]\nname = \"sedov\"\n";
const std::string star = "problem.name = \"star\"\nunits.system = \"cgs\"\n[[star]]\n";

TEST(Quantities, AreConvertedToCgs) {
    EXPECT_DOUBLE_EQ(parse_quantity("45 km").in_cgs, 4.5e6);
    EXPECT_NEAR(parse_quantity("1 Msun").in_cgs, 1.98841e33, 1e28);
    EXPECT_DOUBLE_EQ(parse_quantity(" 2.0D+3 kg / m^3 ").in_cgs, 2);
    EXPECT_EQ(parse_quantity("1e14g cm-3").dimension, dimension::density);
    EXPECT_EQ(parse_quantity("3 erg/g").dimension, dimension::specific_energy);
    EXPECT_DOUBLE_EQ(parse_quantity("2d").in_cgs, 172800);
}

TEST(Quantities, GeometricUnitsAreThoseOfTheSun) {
    EXPECT_NEAR(UnitSystem::geometric().length, 1.476625e5, 0.1);
    EXPECT_NEAR(UnitSystem::geometric().time, 4.925491e-6, 1e-12);
}

TEST(Quantities, AnyTextIsReadOrRefused) {
    EXPECT_TRUE(rc::check([](const std::string& tail) {
        try {
            RC_ASSERT(parse_quantity("2 " + tail).in_cgs >= 0);
        } catch (const InputError&) {
            RC_SUCCEED("refused");
        }
    }));
}

TEST(Parameters, NumbersSurviveBeingWritten) {
    EXPECT_TRUE(rc::check([](double mantissa, std::int8_t exponent) {
        const double value = std::abs(mantissa) * std::pow(10.0, exponent);
        Parameters parameters("time.end = " + to_toml(value), "test");
        RC_ASSERT(parameters.get(parameter::time_end) == value);
    }));
}

TEST(Parameters, AMisspeltKeyNamesItsLineAndTheNearestKey) {
    EXPECT_THAT(reading(sedov + "[hydro]\nneigbours = 100"),
                refuses_with("run.toml:4: unknown key hydro.neigbours; did you mean hydro.neighbours?"));
    EXPECT_THAT(reading(sedov + "[hydro]\ngamma = 1.4"), refuses_with("did you mean eos.gamma or star.gamma?"));
}

TEST(Parameters, WrongValuesAreRefusedWithTheRemedy) {
    EXPECT_THAT(reading(sedov + "particles = 1.5"),
                refuses_with("run.toml:3: problem.particles must be a whole number"));
    EXPECT_THAT(reading(sedov + "energy = -1"), refuses_with("must be above 0"));
    EXPECT_THAT(reading(sedov + "energy = nan"), refuses_with("must be finite"));
    EXPECT_THAT(reading(sedov + "energy = \"1 erg\""), refuses_with("set units.system"));
    EXPECT_THAT(reading(sedov + "[hydro]\nkernel = \"wendland-c3\""), refuses_with("did you mean \"wendland-c2\""));
    EXPECT_THAT(reading(sedov + "[hydro]\nneighbours = 10"), refuses_with("must be at least 23"));
    EXPECT_THAT(reading(star + "mass = \"12 km\""), refuses_with("must be a mass, but \"12 km\" is a length"));
    EXPECT_THAT(reading(star + "mass = \"1 msun\""), refuses_with("did you mean \"Msun\""));
    EXPECT_THAT(reading(star + "mass = \"1,4 Msun\""), refuses_with("decimal point"));
    EXPECT_THAT(reading(star + "mass = 1.4 Msun"), refuses_with("run.toml:4"));
    EXPECT_THAT(reading(""), refuses_with("problem.name is missing"));
}

TEST(Parameters, AKeyWithoutEffectIsRefused) {
    EXPECT_THAT(reading(sedov + "[eos]\nk = 1"), refuses_with("run.toml:4: eos.k has no effect"));
    EXPECT_THAT(reading(sedov + "[[star]]\nmass = 1"), refuses_with("star.1.mass has no effect"));
}

TEST(Parameters, GravityIsRefusedInAPeriodicBox) {
    EXPECT_THAT(reading(sedov + "[gravity]\nself = true"), refuses_with("periodic"));
}

TEST(Parameters, ACombinationThatMakesNoSenseIsRefusedWithTheReason) {
    const std::string hydro = sedov + "[hydro]\n";
    EXPECT_THAT(reading(hydro + "force_gradient = 'reproducing'"), refuses_with("mean kernel"));
    EXPECT_THAT(reading(hydro + "scheme = 'mfv'\nenergy_variable = 'entropy'"), refuses_with("exchange mass"));
    EXPECT_THAT(reading(hydro + "scheme = 'mfv'\nvolume_weight = 'mass'"), refuses_with("flows through"));
    EXPECT_THAT(reading(hydro + "scheme = 'v1'\nshear_limiter = 'curl'"), refuses_with("denominator"));
    EXPECT_THAT(reading(hydro + "scheme = 'mfm'\nalpha = 2"), refuses_with("hydro.alpha has no effect"));
    EXPECT_THAT(reading(hydro + "kernel = 'm10 - 0.9 m4'"), refuses_with("must fall"));
    EXPECT_THAT(reading(hydro + "scheme = 'mfv'\nparticle_motion = 'eulerian'\n[time]\nintegrator = 'leapfrog'"),
                refuses_with("rk2"));
}

TEST(Parameters, TheUserOverridesAPreset) {
    const Physics physics = physics_of("[hydro]\nscheme = \"v3\"\nformulation = \"lagrangian\"\n[box]\ndimensions = 2");
    EXPECT_FALSE(physics.scheme.psi);
    EXPECT_EQ(physics.scheme.dissipation.conductivity, 0.05);
    EXPECT_LT(physics.scheme.neighbours, 100);
}

TEST(Parameters, TheResolvedFileResolvesToItself) {
    Parameters parameters("problem.name = \"binary\"\nunits.system = \"geometric\"\neos.type = \"polytrope\"", "test");
    parameters.assign("star.2.mass=1.2 Msun");
    const std::string resolved = Configuration::read(parameters).parameters.resolved_toml();
    EXPECT_EQ(Configuration::read(Parameters(resolved, "again")).parameters.resolved_toml(), resolved);
}

TEST(Schedule, OutputTimesAreTheOnesThatAPersonWouldType) {
    const Schedule schedule{.end = 0.32, .max_steps = {}, .interval = 0.05, .checkpoint_steps = {}};
    EXPECT_EQ(schedule.next_output(0.1), 0.15);
    EXPECT_EQ(schedule.next_output(0.15), 0.2);
    EXPECT_EQ(schedule.next_output(0.3), 0.32);
}

}  // namespace
}  // namespace periastron::test
