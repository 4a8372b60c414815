/// Unformatted Fortran files, in either byte order: each record stands between two copies of its length.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>

namespace periastron {

struct Record {
    std::string bytes;
    bool is_swapped = false;

    /// The number that starts `offset` bytes in. The record must be long enough.
    template <class T>
    [[nodiscard]] T at(std::size_t offset) const {
        std::array<char, sizeof(T)> raw{};
        std::memcpy(raw.data(), &bytes.at(offset + sizeof(T) - 1) + 1 - sizeof(T), sizeof(T));
        if (is_swapped) std::ranges::reverse(raw);
        return std::bit_cast<T>(raw);
    }
    /// Number `index` of an array of reals that are 4 or 8 bytes wide, or of integers that are 1 to 8.
    [[nodiscard]] double real(std::size_t index, std::size_t width) const;
    [[nodiscard]] std::int64_t integer(std::size_t index, std::size_t width) const;
};

/// Every failure is an InputError that names the file and what was being read.
class FortranRecords {
public:
    /// Whether the file starts with a short record, as those of Gadget and Phantom do.
    static bool starts(const std::filesystem::path& path);
    explicit FortranRecords(std::filesystem::path path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::uintmax_t size() const { return size_; }
    [[nodiscard]] bool at_end() const { return position_ == size_; }
    void rewind() { position_ = 0; }
    /// The length of the next record.
    std::size_t peek(std::string_view what);
    Record next(std::string_view what) { return next(what, peek(what)); }
    /// Fails unless the record has this length.
    Record next(std::string_view what, std::size_t length) { return next_part(what, length, 0, length); }
    /// The same, but only `size` of its bytes, from `start` on.
    Record next_part(std::string_view what, std::size_t length, std::size_t start, std::size_t size);
    void skip(std::string_view what);

private:
    std::uint32_t length_at(std::uintmax_t position, std::string_view what);

    std::filesystem::path path_;
    std::ifstream file_;
    std::uintmax_t size_;
    std::uintmax_t position_ = 0;
    bool is_swapped_ = false;
};

}  // namespace periastron
