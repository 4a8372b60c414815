/// Small helpers for reading and writing text.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace periastron {

std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);

std::string joined(const std::vector<std::string>& words, std::string_view separator = ", ");

/// The start of a text that may be too long for a message.
std::string excerpt(std::string_view text);

/// A path as one word of a command that can be pasted into a shell.
std::string shell_word(const std::filesystem::path& path);

/// The candidate that takes the fewest edits to reach from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// Reads a number from the front of `text` and removes it. Fortran's exponents, as in 1.0D+3 and 1.0+100, are read.
std::optional<double> take_number(std::string_view& text);

/// Rounds to 15 digits, so that 3 × 0.05 is the 0.15 that a person would type.
double rounded_to_decimal(double value);

/// A text file of at most 16 MB as UTF-8 without a byte-order mark, whether it was saved as that or as UTF-16,
/// and with gzip or without.
std::string read_text_file(const std::filesystem::path& path);
/// The same for any size, in blocks that may end anywhere.
void read_text_in_blocks(const std::filesystem::path& path, const std::function<void(std::string_view)>& take);

}  // namespace periastron
