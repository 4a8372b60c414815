#include "io/formats/fortran_records.hpp"

#include "base/error.hpp"

namespace periastron {
namespace {

constexpr std::size_t mark = 4;
constexpr std::uint32_t longest_first_record = 1024;

Record first_mark(const std::filesystem::path& path) {
    Record first{std::string(mark, '\xFF')};
    std::ifstream(path, std::ios::binary).read(first.bytes.data(), mark);
    first.is_swapped = first.at<std::uint32_t>(0) > longest_first_record;
    return first;
}

}  // namespace

double Record::real(std::size_t index, std::size_t width) const {
    return width == 4 ? at<float>(index * width) : at<double>(index * width);
}

std::int64_t Record::integer(std::size_t index, std::size_t width) const {
    if (width == 1) return at<std::int8_t>(index);
    if (width == 2) return at<std::int16_t>(index * width);
    return width == 4 ? at<std::int32_t>(index * width) : at<std::int64_t>(index * width);
}

bool FortranRecords::starts(const std::filesystem::path& path) {
    return first_mark(path).at<std::uint32_t>(0) <= longest_first_record;
}

FortranRecords::FortranRecords(std::filesystem::path path)
    : path_(std::move(path)),
      file_(path_, std::ios::binary),
      size_(std::filesystem::file_size(path_)),
      is_swapped_(first_mark(path_).is_swapped) {}

std::uint32_t FortranRecords::length_at(std::uintmax_t position, std::string_view what) {
    Record length{std::string(mark, '\0'), is_swapped_};
    if (position + mark > size_ || !file_.seekg(static_cast<std::streamoff>(position)).read(length.bytes.data(), mark))
        throw InputError("{} ends before the end of its {}; copy the file again", path_.string(), what);
    return length.at<std::uint32_t>(0);
}

std::size_t FortranRecords::peek(std::string_view what) {
    const std::uint32_t length = length_at(position_, what);
    if (length_at(position_ + mark + length, what) == length) return length;
    throw InputError("{} is damaged at byte {}: the two lengths of the record of its {} differ", path_.string(),
                     position_, what);
}

Record FortranRecords::next_part(std::string_view what, std::size_t length, std::size_t start, std::size_t size) {
    if (peek(what) != length) {
        throw InputError(
            "{}: the record of its {} has {} bytes where {} are due; the file is damaged, or of another format",
            path_.string(), what, peek(what), length);
    }
    Record record{std::string(size, '\0'), is_swapped_};
    file_.seekg(static_cast<std::streamoff>(position_ + mark + start));
    if (!file_.read(record.bytes.data(), std::ssize(record.bytes)))
        throw InputError("cannot read the {} of {}; copy the file again", what, path_.string());
    position_ += length + 2 * mark;
    return record;
}

void FortranRecords::skip(std::string_view what) { position_ += peek(what) + 2 * mark; }

}  // namespace periastron
