#include "io/particle_file.hpp"

#include <rapidcheck.h>

#include <cstring>

#include "support/input_files.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

ParticleFile particles_from(const std::string& bytes) { return ParticleFile::read(Scratch().write("gas", bytes)); }

auto reading_particles(const std::string& bytes) {
    return [bytes] { particles_from(bytes); };
}

GasRows rows_of(const ParticleFile& file) {
    GasRows rows;
    for (std::size_t a = 0; a < file.particles.size(); ++a) {
        const auto [x, y, z] = convert<float>(file.particles[field::position][a]);
        const auto [vx, vy, vz] = convert<float>(file.particles[field::velocity][a]);
        rows.push_back({x, y, z, vx, vy, vz, static_cast<float>(file.particles[field::internal_energy][a])});
        RC_ASSERT(file.particles[field::mass][a] == particle_mass && file.particles[field::id][a] == a + 1);
    }
    return rows;
}

GasRows any_gas() { return *rc::gen::nonEmpty<GasRows>(); }

template <class T>
void overwrite(std::string& record, std::size_t offset, T value) {
    std::memcpy(&record.at(offset), &value, sizeof(T));
}

/// The record after the one that starts with this tag.
std::string& after(Records& records, std::string_view tag) {
    return *(std::ranges::find_if(records, [&](const std::string& record) { return record.starts_with(tag); }) + 1);
}

TEST(ParticleFiles, GadgetAndPhantomGiveWhatWasWrittenInEveryForm) {
    for (const auto write : {gadget_records, phantom_records}) {
        EXPECT_TRUE(rc::check([&](bool is_swapped, bool is_double, bool is_divided) {
            const GasRows gas = any_gas();
            RC_ASSERT(rows_of(particles_from(framed(write(gas, {is_swapped, is_double, is_divided}), is_swapped))) ==
                      gas);
        }));
    }
}

TEST(ParticleFiles, ATableGivesWhatWasWrittenWithAnySeparators) {
    EXPECT_TRUE(rc::check([] {
        const GasRows gas = any_gas();
        const std::string separator = *rc::gen::element<std::string>(" ", "\t", ",", "; ", " | ");
        const std::string line_end = *rc::gen::element<std::string>("\n", "\r", "\r\n", "\n\n");
        RC_ASSERT(rows_of(particles_from(table_text(gas, separator, line_end))) == gas);
    }));
}

TEST(ParticleFiles, AColumnsUnitIsFiniteAndNotZero) {
    EXPECT_THAT(reading_particles("x [0 km], m [g]\n1, 1"), refuses_with("cannot be zero"));
    EXPECT_THAT(reading_particles("x [1e308 km], m [g]\n1, 1"), refuses_with("too large"));
}

TEST(ParticleFiles, GadgetsCountIsComparedWithTheFileBeforeRoomIsMade) {
    Records records = gadget_records(some_gas());
    overwrite<std::uint32_t>(records[0], 0, 10'000'000);
    EXPECT_THAT(reading_particles(framed(records)), refuses_with("claims 10000000 particles, but ends after"));
}

TEST(ParticleFiles, GadgetsUpperWordMayHoldOtherThings) {
    Records records = gadget_records(some_gas());
    overwrite<std::uint32_t>(records[0], 168, 232);
    EXPECT_EQ(particles_from(framed(records)).particles.size(), 3U);
    overwrite<std::uint32_t>(records[0], 96, 3'567'587'328);
    EXPECT_THAT(reading_particles(framed(records)), refuses_with("claims 1e+12 particles and has 3"));
}

TEST(ParticleFiles, ATimeThatIsNotFiniteIsLeftOut) {
    Records records = gadget_records(some_gas());
    overwrite(records[0], 72, std::nan(""));
    const ParticleFile file = particles_from(framed(records));
    EXPECT_FALSE(file.time);
    EXPECT_THAT(file.ignored, testing::ElementsAre("its time, which is not finite"));
}

TEST(ParticleFiles, PhantomsUnitsMustBeUsable) {
    Records records = phantom_records(some_gas());
    overwrite(after(records, "udist"), 0, 1e300);
    EXPECT_THAT(reading_particles(framed(records)), refuses_with("has a unit of 1e+300"));
}

TEST(ParticleFiles, PhantomHasOneSectionIfTheirCountIsNoNumber) {
    Records records = phantom_records(some_gas());
    *(&after(records, "nblocks") - 1) = fmt::format("{:16}", "other");
    overwrite(after(records, "massoftype"), 12, std::nanf(""));
    (&after(records, "massoftype") - 1)->replace(48, 7, "nblocks");
    EXPECT_EQ(particles_from(framed(records)).particles.size(), 3U);
}

}  // namespace
}  // namespace periastron::test
