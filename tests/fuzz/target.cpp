/// The libFuzzer target for the parser that --parser=NAME picks. --seeds=FOLDER writes its valid inputs there first.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <random>

#include "base/console.hpp"
#include "io/formats/fortran_records.hpp"
#include "support/input_files.hpp"
#include "support/parsers.hpp"

// NOLINTBEGIN(readability-identifier-naming)
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace {

using namespace periastron;

const test::Parser* parser = nullptr;

std::string_view text_of(const std::uint8_t* data, std::size_t size) {
    return {reinterpret_cast<const char*>(data), size};
}

/// As far as the file is whole.
test::Records records_of(const Record& file) {
    test::Records records;
    for (std::size_t at = 0; at + 8 <= file.bytes.size();) {
        const std::size_t length = file.at<std::uint32_t>(at);
        if (at + 8 + length > file.bytes.size()) break;
        records.push_back(file.bytes.substr(at + 4, length));
        at += 8 + length;
    }
    return records;
}

void mutate_one(test::Records& records, std::minstd_rand& random) {
    const auto record = records.begin() + static_cast<std::ptrdiff_t>(random() % records.size());
    const auto choice = random() % 8;
    if (choice == 0) {
        records.erase(record);
    } else if (choice == 1) {
        records.insert(record, std::string(records[random() % records.size()]));
    } else {
        const std::size_t length = record->size();
        record->resize(length + 16);
        const std::size_t changed =
            LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(record->data()), length, record->size());
        record->resize(choice == 2 ? changed : length);
    }
}

/// Gives one number another exponent, sign or last digit. Changes of bytes seldom do so and leave a valid text.
std::string with_other_number(std::string text, std::minstd_rand& random) {
    constexpr std::string_view in_number = "0123456789+-.eE";
    const std::size_t digit = text.find_first_of("0123456789", random() % text.size());
    if (digit == std::string::npos) return text;
    const std::size_t start = text.find_last_not_of(in_number, digit) + 1;
    const double old = std::strtod(&text[start], nullptr);
    const auto up_to = [&](double most) { return std::uniform_real_distribution(-most, most)(random); };
    const std::array values{0.0,
                            -old,
                            old * (1 + std::pow(10, up_to(8) - 8)),
                            old * std::pow(10, up_to(3)),
                            std::pow(10, up_to(60)),
                            std::pow(10, up_to(320))};
    return text.replace(start, text.find_first_not_of(in_number, digit) - start,
                        fmt::format("{}", values[random() % values.size()]));
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* count, char*** words) {
    const auto option = [&](std::string_view start) {
        for (const std::string_view word : std::span(*words, *count)) {
            if (word.starts_with(start)) return word.substr(start.size());
        }
        return std::string_view{};
    };
    const auto all = test::parsers();
    const auto named = std::ranges::find(all, option("--parser="), &test::Parser::name);
    if (named == all.end()) {
        for (const test::Parser& each : all) fmt::print(stderr, "choose --parser={}\n", each.name);
        std::exit(2);
    }
    parser = &*named;
    mute_console(true);
    if (option("--seeds=").empty()) return 0;
    for (int i = 0; const std::string& input : parser->valid_inputs())
        std::ofstream(fmt::format("{}/seed-{}", option("--seeds="), ++i), std::ios::binary) << input;
    return 0;
}

/// Most changes to a Fortran file keep the lengths about its records right, or they would all end at the first check.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t most, unsigned seed) {
    std::minstd_rand random(seed);
    if (size == 0 || random() % 8 < (parser->has_records ? 1 : 5)) return LLVMFuzzerMutate(data, size, most);
    if (!parser->has_records && random() % 4 == 0) {
        // Most of a corpus is refused early, so the arithmetic is best reached from a valid input.
        static const std::vector<std::string> valid = parser->valid_inputs();
        std::string text = valid[random() % valid.size()];
        for (auto count = 1 + random() % 6; count > 0; --count) text = with_other_number(std::move(text), random);
        return text.copy(reinterpret_cast<char*>(data), most);
    }
    if (!parser->has_records)
        return with_other_number(std::string(text_of(data, size)), random).copy(reinterpret_cast<char*>(data), most);
    const Record file{std::string(text_of(data, size)), size >= 4 && data[3] != 0};
    test::Records records = records_of(file);
    if (records.empty()) return LLVMFuzzerMutate(data, size, most);
    mutate_one(records, random);
    return test::framed(records, file.is_swapped).copy(reinterpret_cast<char*>(data), most);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view input = text_of(data, size);
    // HDF5 is parsed by its own library.
    if (input.find("\x89HDF") != std::string_view::npos) return -1;
    static_cast<void>(parser->accepts(input));
    return 0;
}
// NOLINTEND(readability-identifier-naming)
