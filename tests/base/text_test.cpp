#include "base/text.hpp"

#include <rapidcheck.h>

#include "base/table_cells.hpp"
#include "base/toml_reader.hpp"
#include "support/input_files.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

auto quantity(const std::string& text) {
    return [text] { parse_quantity(text); };
}

auto document(const std::string& text) {
    return [text] { parse_toml(text, "run.toml"); };
}

std::vector<std::string> lines_of(const std::string& text) {
    std::vector<std::string> lines;
    for_each_line(Scratch().write("text", text), "text",
                  [&](std::string_view line, std::size_t) { lines.emplace_back(line); });
    return lines;
}

TEST(Quantities, SurviveBeingWrittenInCgs) {
    EXPECT_TRUE(rc::check([](double value) {
        const auto power = rc::gen::resize(100, rc::gen::inRange(-9, 10));
        const Dimension dimension{*power, *power, *power};
        const Quantity read = parse_quantity(fmt::format("{} {}", value, dimension.cgs_unit()));
        RC_ASSERT(read.in_cgs == value && read.dimension == dimension);
    }));
}

TEST(Quantities, AreFinite) {
    EXPECT_THAT(quantity("nan km"), refuses_with("must be finite"));
    EXPECT_THAT(quantity("1e300 Mpc"), refuses_with("too large or too small"));
    EXPECT_THAT(quantity("1 fm^9 fm^9 fm^9"), refuses_with("too large or too small"));
    EXPECT_EQ(parse_quantity("0 Mpc").in_cgs, 0);
}

TEST(Quantities, AHugePowerIsNotTakenForOne) { EXPECT_THAT(quantity("1 km99999999999"), refuses_with("from -9 to 9")); }

TEST(Quantities, HaveOneSign) { EXPECT_THAT(quantity("+-1 km"), refuses_with("does not start with a number")); }

TEST(Quantities, AreShort) {
    EXPECT_EQ(parse_quantity("1" + std::string(197, ' ') + "km").in_cgs, 1e5);
    EXPECT_THAT(quantity("1" + std::string(198, ' ') + "km"), refuses_with("more than 200 characters"));
}

TEST(Text, AnExcerptEndsBetweenCharacters) {
    EXPECT_EQ(excerpt(std::string(79, 'a') + "ρρ"), std::string(79, 'a') + "...");
    EXPECT_EQ(excerpt("ρ"), "ρ");
}

TEST(Text, LinesAreTheSameWhereverABlockEnds) {
    for (const std::string end : {"\n", "\r", "\r\n"}) {
        for (std::size_t length = 65533; length < 65538; ++length) {
            const std::string line(length, 'a');
            EXPECT_TRUE(lines_of(fmt::format("{0}{1}{0}{0}{1}{1}b", line, end)) ==
                        std::vector<std::string>({line, line + line, "", "b"}));
        }
    }
}

TEST(Text, ALineHasAtMostAMegabyte) {
    EXPECT_EQ(lines_of("a\n" + std::string(1'000'000, 'b') + "\n").size(), 2U);
    for (const std::size_t length : {1'000'001, 5'000'000})
        EXPECT_THAT([&] { lines_of("a\n" + std::string(length, 'b')); }, refuses_with(":2: the line has more than"));
}

TEST(Toml, AnEndlessFileIsRefused) {
    EXPECT_THAT([] { read_text_file("/dev/zero"); }, refuses_with("more than 16 MB"));
}

TEST(Toml, DeepNestingIsRefusedBeforeItFillsTheStack) {
    for (const std::string part : {"a.", "\"#,\\\"\".", "'=\\'."}) {
        std::string key;
        for (int i = 0; i < 200'000; ++i) key += part;
        EXPECT_THAT(document("b = '''a''''\n" + key + "a = 1"), refuses_with("run.toml:2: keys or lists are nested"));
        EXPECT_THAT(document("[" + key + "a]"), refuses_with("nested more than 32 deep"));
        EXPECT_TRUE(std::holds_alternative<std::string>(parse_loose_value("{" + key + "a = 1}")));
    }
    EXPECT_THAT(document("a = " + std::string(1000, '[')), refuses_with("nested more than 32 deep"));
}

TEST(Toml, StringsCommentsAndNumbersDoNotCountAsNesting) {
    const std::string marks = std::string(50, '.') + std::string(50, '[');
    std::string numbers;
    for (int i = 0; i < 100; ++i) numbers += "0.5, ";
    const std::string text = fmt::format("# it's {0}\na = '{0}'\nb = \"\"\"\n\"{0}\"\"\"\nc = [{1}]", marks, numbers);
    EXPECT_EQ(parse_toml(text, "run.toml").items.size(), 3U);
}

TEST(Toml, TheKeysAreLimited) {
    std::string text;
    for (int i = 0; i <= 10'000; ++i) text += fmt::format("a{}.b = 1\n", i);
    EXPECT_THAT(document(text), refuses_with("more than 10000 keys"));
}

}  // namespace
}  // namespace periastron::test
