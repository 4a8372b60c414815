#include <rapidcheck.h>

#include "stars/profile.hpp"
#include "support/input_files.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

StellarProfile profile_from(const std::string& text) {
    return StellarProfile::read(Scratch().write("profile", text), UnitSystem::cgs());
}

auto reading_profile(const std::string& text) {
    return [text] { profile_from(text); };
}

TEST(Profiles, GiveWhatWasWrittenInEveryFormat) {
    EXPECT_TRUE(rc::check([] {
        ProfileRows star{{1e8, 1e28, 1e3, 1e18}};
        const auto step = [] { return 1 + 1e-3 * *rc::gen::inRange(1, 1000); };
        for (int count = *rc::gen::inRange(2, 20); count > 0; --count) {
            const auto [radius, mass, density, pressure] = star.back();
            star.push_back({radius * step(), mass * step(), density / step(), pressure / step()});
        }
        for (const auto write : {plain_profile_text, gyre_text, mesa_text}) {
            const auto zones = profile_from(write(star)).zones;
            RC_ASSERT(zones.size() == star.size() + 1);
            for (std::size_t i = 0; i < star.size(); ++i) {
                // MESA's density and pressure are those of cells, and are brought to their faces.
                const auto& outer = star[write == mesa_text ? std::min(i + 1, star.size() - 1) : i];
                const StellarProfile::Zone& zone = zones[i + 1];
                for (const double ratio :
                     {zone.radius / star[i][0], zone.mass / star[i][1], zone.density / std::sqrt(star[i][2] * outer[2]),
                      zone.pressure / std::sqrt(star[i][3] * outer[3])})
                    RC_ASSERT(std::abs(ratio - 1) < 1e-13);
            }
        }
    }));
}

TEST(Profiles, ALongNameDoesNotFillTheStack) {
    const std::string header = "r rho P " + std::string(500'000, 'a');
    EXPECT_EQ(profile_from(header + "\n1 3 3 0\n2 2 2 0\n3 1 1 0").zones.back().radius, 3);
}

TEST(Profiles, GyresHeaderNeedsTheMass) {
    const std::string text = gyre_text(some_star());
    EXPECT_THAT(reading_profile("4" + text.substr(text.find('\n'))),
                refuses_with(":1: the first line of a GYRE model"));
}

TEST(Profiles, CannotOverflowTheStructureOfTheirStar) {
    EXPECT_THAT(reading_profile("r rho P\n1 3 3\n2 2 2\n1e200 1 1"), refuses_with(":4: r cannot be 1e200"));
    EXPECT_THAT(reading_profile("r rho P\n1 3 3\n2 2 2\n1e59 1 1"), refuses_with(":4: no star has a mass"));
    EXPECT_THAT(reading_profile("r m rho P\n1e-320 1 3 3\n2 2 2 2\n3 3 1 1"), refuses_with(":2: no star has a mass"));
}

TEST(Profiles, MassFractionsAreAtMostOne) {
    EXPECT_THAT(reading_profile("r rho P c12\n1 3 3 1\n2 2 2 50\n3 1 1 1"), refuses_with(":3: the mass fraction of"));
}

TEST(Profiles, HaveAtMostAMillionLines) {
    std::string text;
    for (int line = 0; line <= 1'000'000; ++line) text += "1\n";
    EXPECT_THAT(reading_profile(text), refuses_with("more than 1000000 lines"));
}

}  // namespace
}  // namespace periastron::test
