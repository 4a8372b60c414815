#include "support/parsers.hpp"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "base/console.hpp"

namespace periastron::test {
namespace {

std::size_t below(std::size_t end) { return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, end)); }

/// A binary file mostly keeps its length, so that its records stay in their places.
void damage(std::string& input, bool is_binary) {
    const std::size_t place = below(input.size() + 1);
    const std::vector<std::string> words{"nan", "e300", "e-300", "-",  "0", ",",
                                         " ",   "\n",   "#",     "\"", "[", "\xFF\xFF\xFF\x7F"};
    const std::string word = below(2) == 0 ? words[below(words.size())] : std::string(1, static_cast<char>(below(256)));
    const std::size_t cut = below(10) == 0 ? std::string::npos : is_binary ? word.size() : below(4);
    input.replace(place, cut, word);
}

class EachParser : public testing::TestWithParam<Parser> {
    void SetUp() override { mute_console(true); }
    void TearDown() override { mute_console(false); }
};

TEST_P(EachParser, AcceptsItsValidInputs) {
    for (const std::string& input : GetParam().valid_inputs()) EXPECT_NO_THROW(GetParam().read(input)) << input;
}

TEST_P(EachParser, ReadsADamagedInputSoundlyOrRefusesIt) {
    const Parser& parser = GetParam();
    const std::vector<std::string> inputs = parser.valid_inputs();
    int accepted = 0;
    int refused = 0;
    EXPECT_TRUE(rc::check([&] {
        for (int trial = 0; trial < 10; ++trial) {
            std::string input = inputs[below(inputs.size())];
            for (std::size_t count = 1 + below(3); count > 0; --count) damage(input, parser.has_records);
            ++(parser.accepts(input) ? accepted : refused);
        }
    }));
    EXPECT_GT(accepted, 0);
    EXPECT_GT(refused, 0);
}

INSTANTIATE_TEST_SUITE_P(Input, EachParser, testing::ValuesIn(parsers().begin(), parsers().end()),
                         [](const auto& each) { return std::string(each.param.name); });

}  // namespace
}  // namespace periastron::test
