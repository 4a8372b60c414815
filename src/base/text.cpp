#include "base/text.hpp"

#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <memory>
#include <numeric>

#include "base/error.hpp"

namespace periastron {
namespace {

constexpr std::size_t longest_excerpt = 80;
constexpr std::size_t longest_number = 64;
constexpr std::size_t longest_text_file = 16'000'000;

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

/// Turns the bytes of a UTF-16 file into UTF-8, a block at a time.
class Utf16Decoder {
public:
    Utf16Decoder(const char* kind, std::filesystem::path path)
        : path_(std::move(path)), converter_(iconv_open("UTF-8", kind)) {}
    ~Utf16Decoder() { iconv_close(converter_); }
    Utf16Decoder(const Utf16Decoder&) = delete;
    Utf16Decoder& operator=(const Utf16Decoder&) = delete;

    std::string decode(std::string_view more, bool is_last) {
        bytes_ += more;
        std::string text(2 * bytes_.size(), '\0');
        char* in = bytes_.data();
        char* out = text.data();
        std::size_t in_left = bytes_.size();
        std::size_t out_left = text.size();
        iconv(converter_, &in, &in_left, &out, &out_left);
        if (in_left > (is_last ? 0 : 3))
            throw InputError("{} starts as UTF-16 but is not; save it as UTF-8", path_.string());
        bytes_.erase(0, bytes_.size() - in_left);
        text.resize(text.size() - out_left);
        return text;
    }

private:
    std::filesystem::path path_;
    iconv_t converter_;
    std::string bytes_;  ///< of a character that the last block has cut
};

/// Fortran drops the letter from an exponent of three digits, as in 1.0+100.
bool starts_with_bare_exponent(std::string_view text) {
    return (text.starts_with('+') || text.starts_with('-')) &&
           std::min(text.find_first_not_of("0123456789", 1), text.size()) == 4 && !text.substr(4).starts_with('.');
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

std::string shell_word(const std::filesystem::path& path) {
    std::string text = path.string().starts_with('-') ? "./" + path.string() : path.string();
    const auto is_plain = [](unsigned char c) {
        return c < 128 && (std::isalnum(c) != 0 ||
                           std::string_view("/._-+,:@").find(static_cast<char>(c)) != std::string_view::npos);
    };
    if (std::ranges::all_of(text, is_plain)) return text;
    std::string quoted = "'";
    for (const char c : text) quoted += c == '\'' ? R"('\'')" : std::string(1, c);
    return quoted + "'";
}

std::string excerpt(std::string_view text) {
    if (text.size() <= longest_excerpt) return std::string(text);
    std::size_t end = longest_excerpt;
    while (end > 0 && (text[end] & 0xC0) == 0x80) --end;  // to the start of a character
    return std::string(text.substr(0, end)) + "...";
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
    word = word.substr(0, longest_excerpt);
    const auto best =
        std::ranges::min_element(candidates, {}, [&](const std::string& other) { return edit_distance(word, other); });
    return best == candidates.end() ? std::string{} : *best;
}

std::optional<double> take_number(std::string_view& text) {
    if (text.starts_with("+-")) return std::nullopt;
    const std::size_t sign = text.starts_with('+') ? 1 : 0;
    std::array<char, longest_number> digits{};
    const auto exponent_as_e = [](char c) { return c == 'd' || c == 'D' ? 'e' : c; };
    const char* const last = std::ranges::transform(text.substr(sign, digits.size()), digits.data(), exponent_as_e).out;
    double value = 0;
    const auto [end, problem] = std::from_chars(digits.data(), last, value);
    if (problem != std::errc{}) return std::nullopt;
    const std::string_view number(digits.data(), end);
    const std::string_view rest = text.substr(sign + number.size());
    if (starts_with_bare_exponent(rest) && number.find('.') != std::string_view::npos &&
        number.find_first_of("eE") == std::string_view::npos) {
        const std::string whole = fmt::format("{}e{}", number, rest.substr(0, 4));
        if (std::from_chars(whole.data(), whole.data() + whole.size(), value).ec != std::errc{}) return std::nullopt;
        text = rest.substr(4);
    } else {
        text = rest;
    }
    return value;
}

double rounded_to_decimal(double value) {
    const std::string digits = fmt::format("{:.14e}", value);
    std::string_view text = digits;
    return take_number(text).value_or(value);
}

void read_text_in_blocks(const std::filesystem::path& path, const std::function<void(std::string_view)>& take) {
    if (std::filesystem::is_directory(path)) throw InputError("{} is a folder; name a file", path.string());
    // zlib passes on the bytes of a file that is not compressed.
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
    if (!file) throw InputError("cannot open {}: {}; check the path", path.string(), std::strerror(errno));
    std::string buffer(1 << 16, '\0');
    std::optional<Utf16Decoder> decoder;
    for (bool is_first = true, is_last = false; !is_last; is_first = false) {
        const int size = gzread(file.get(), buffer.data(), buffer.size());
        int problem = Z_OK;
        if (const char* cause = gzerror(file.get(), &problem); problem != Z_OK)
            throw InputError("cannot read {}", cause);
        is_last = size < std::ssize(buffer);
        std::string_view block(buffer.data(), size);
        if (const char* kind = is_first ? utf16_kind(block) : nullptr) decoder.emplace(kind, path);
        if (is_first && block.starts_with("\xEF\xBB\xBF")) block.remove_prefix(3);
        decoder ? take(decoder->decode(block, is_last)) : take(block);
    }
}

std::string read_text_file(const std::filesystem::path& path) {
    std::string text;
    read_text_in_blocks(path, [&](std::string_view block) {
        text += block;
        if (text.size() > longest_text_file)
            throw InputError("{} has more than {} MB, which no parameter file has; check the path", path.string(),
                             longest_text_file / 1'000'000);
    });
    return text;
}

}  // namespace periastron
