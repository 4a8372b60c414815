#include <rapidcheck.h>

#include "eos/cold_matter.hpp"
#include "eos/hot_table.hpp"
#include "support/input_files.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

PiecewisePolytrope cold_table_from(const std::string& text) {
    return read_cold_table(write_eos(Scratch(), text), UnitSystem::cgs());
}

auto reading_cold(const std::string& text) {
    return [text] { cold_table_from(text); };
}

TEST(ColdTables, OfAPolytropeGiveItsPressure) {
    EXPECT_TRUE(rc::check([] {
        const double gamma = 1.6 + 1e-3 * *rc::gen::inRange(0, 1000);
        const int count = *rc::gen::inRange(3, 12);
        for (const auto write : {rns_text, lalsuite_text}) {
            const PiecewisePolytrope matter = cold_table_from(write(gamma, count));
            // The first row's internal energy is taken as that of an exponent of 5/3, and is below 1e-4 c².
            for (const auto& [density, pressure, energy] : polytrope_rows(gamma, count))
                RC_ASSERT(std::abs(matter.at(density).pressure / pressure - 1) < 1e-4);
        }
    }));
}

TEST(ColdTables, CannotOverflow) {
    EXPECT_THAT(reading_cold("1e-20 1e-15\n1e-15 1e-12\n1e300 1e300"),
                refuses_with(":3: pressure and energy density are inf"));
}

TEST(ColdTables, APressureFarAboveTheEnergyDensityIsRefusedByItsLine) {
    EXPECT_THAT(reading_cold("3\n1e5 1e10 1 1\n1e6 1e42 1 1\n1e7 1e45 1 1"),
                refuses_with(":3: the pressure is 1.11265e+15 times"));
}

TEST(ColdTables, ThatRiseByAnyStepsGiveFiniteMatter) {
    EXPECT_TRUE(rc::check([] {
        const auto step = [] { return 1 + std::pow(10, 1e-3 * *rc::gen::resize(100, rc::gen::inRange(-8500, 6000))); };
        double energy = 1e25;
        double pressure = 1e17 * std::min(step(), 1e5);
        std::string text = "5\n";
        for (int row = 0; row < 5; ++row) {
            text += fmt::format("{} {} 1 1\n", energy / square(cgs::speed_of_light), pressure);
            energy *= step();
            pressure = std::min(pressure * step(), 999 * energy);
        }
        const PiecewisePolytrope matter = cold_table_from(text);
        const ColdState last = matter.at(matter.last_join());
        RC_ASSERT(last.pressure > 1e17 && std::isfinite(last.pressure + last.energy + last.stiffness));
    }));
}

TEST(ColdTables, HaveAtMostAMillionRows) {
    std::string text;
    for (int line = 0; line < 1'000'003; ++line) text += "1\n";
    EXPECT_THAT(reading_cold(text), refuses_with("more than 1000000 rows"));
    EXPECT_THAT(reading_cold(text + "\f1"), refuses_with("more than 1000000 values"));
}

TEST(HotTables, OfComposeHaveEachRowAtItsNode) {
    EXPECT_TRUE(rc::check([] {
        const auto count = rc::gen::inRange(2, 7);
        const HotTable table = HotTable::read(write_eos(Scratch(), compose_text(*count, *count, *count)));
        for (std::size_t at = 0; at < table.nodes.size(); ++at) {
            const double ideal =
                cgs::gas_constant * table.density_of(at) * table.temperatures[at % table.temperatures.size()];
            RC_ASSERT(std::abs(table.nodes[at].pressure / ideal - 1) < 1e-14);
            RC_ASSERT(table.nodes[at].chemistry.neutrons == 0.5F);
        }
    }));
}

TEST(HotTables, ValuesThatWouldVanishOrOverflowAreRefused) {
    const auto reading_with = [](std::string_view file, std::string_view text) {
        return [=] {
            const Scratch scratch;
            const std::filesystem::path folder = write_eos(scratch, compose_text(2, 2, 2));
            scratch.write(std::string(file), text);
            HotTable::read(folder);
        };
    };
    EXPECT_THAT(reading_with("eos.nb", "1\n2\n4e-313\n0.02\n"), refuses_with("at least 1e-60 and at most 1e+60"));
    EXPECT_THAT(reading_with("eos.t", "1\n2\n1\n1e200\n"), refuses_with("at least 1e-60 and at most 1e+60"));
    std::string text = compose_text(2, 2, 2);
    text.replace(text.find("\n1 1 1 1 "), 9, "\n1 1 1 1e-200 ");
    EXPECT_THAT([&] { HotTable::read(write_eos(Scratch(), text)); }, refuses_with("out of range"));
}

TEST(HotTables, AxesAreComparedWithTheRowsBeforeRoomIsMade) {
    const Scratch scratch;
    const std::filesystem::path folder = write_eos(scratch, compose_text(20, 20, 2));
    scratch.write("eos.thermo", "939.5 938.3 1\n");
    EXPECT_THAT([&] { HotTable::read(folder); }, refuses_with("too short for its 800 rows"));
}

}  // namespace
}  // namespace periastron::test
