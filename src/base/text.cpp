#include "base/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>
#include <numeric>
#include <sstream>

#include "base/error.hpp"

namespace periastron {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
        }
    }
    return row.back();
}

/// The name of the text's encoding if that is UTF-16. Without a byte-order mark, the zeros of its first letters tell.
const char* utf16_kind(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
    if (bytes.size() < 4 || (bytes[0] == 0) != (bytes[2] == 0) || (bytes[1] == 0) != (bytes[3] == 0)) return nullptr;
    if ((bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string from_utf16(std::string bytes, const char* kind, const std::filesystem::path& path) {
    std::string text(2 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv_t converter = iconv_open("UTF-8", kind);
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    if (in_left != 0) throw InputError("{} starts as UTF-16 but is not; save it as UTF-8", path.string());
    text.resize(text.size() - out_left);
    return text;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    const std::size_t first = text.find_first_not_of(blanks);
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return lower;
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
    std::string text;
    for (std::size_t i = 0; i < words.size(); ++i) text.append(i == 0 ? "" : separator).append(words[i]);
    return text;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
    const auto best =
        std::ranges::min_element(candidates, {}, [&](const std::string& other) { return edit_distance(word, other); });
    return best == candidates.end() ? std::string{} : *best;
}

std::optional<double> take_number(std::string_view& text) {
    const std::size_t sign = text.starts_with('+') ? 1 : 0;
    std::string digits(text.substr(sign, 64));
    std::ranges::replace_if(digits, [](char c) { return c == 'd' || c == 'D'; }, 'e');
    double value = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (problem != std::errc{}) return std::nullopt;
    text.remove_prefix(sign + (end - digits.data()));
    return value;
}

double rounded_to_decimal(double value) {
    const std::string digits = fmt::format("{:.14e}", value);
    std::string_view text = digits;
    return take_number(text).value_or(value);
}

std::string read_text_file(const std::filesystem::path& path) {
    if (std::filesystem::is_directory(path)) throw InputError("{} is a folder; name a file", path.string());
    const std::ifstream file(path, std::ios::binary);
    if (!file) throw InputError("cannot open {}: {}; check the path", path.string(), std::strerror(errno));
    std::ostringstream content;
    content << file.rdbuf();
    std::string text = std::move(content).str();
    if (const char* kind = utf16_kind(text)) return from_utf16(std::move(text), kind, path);
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    return text;
}

}  // namespace periastron
