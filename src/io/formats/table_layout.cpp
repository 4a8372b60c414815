#include "io/formats/table_layout.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/formats/table_cells.hpp"

namespace periastron {

void for_each_line(const std::filesystem::path& path, const std::function<void(std::string_view, std::size_t)>& take) {
    std::size_t number = 0;
    std::string unread;
    const auto take_front = [&](std::size_t size) {
        const std::string text = plain_text(unread.substr(0, size));
        unread.erase(0, size);
        for (std::string_view rest = text; !rest.empty();) {
            const std::size_t end = std::min(rest.find('\n'), rest.size());
            take(rest.substr(0, end), ++number);
            rest.remove_prefix(std::min(end + 1, rest.size()));
        }
    };
    read_text_in_blocks(path, [&](std::string_view block) {
        if (block.find('\0') != std::string_view::npos) {
            throw InputError("{} is in no format that can be read: HDF5, Gadget binary, a Phantom dump or a text table",
                             path.string());
        }
        unread += block;
        // A line feed may yet follow a last carriage return.
        const std::string_view sure(unread.data(), unread.size() - (unread.ends_with('\r') ? 1 : 0));
        take_front(sure.find_last_of("\r\n") + 1);
    });
    take_front(unread.size());
}

bool TableLayout::take(std::string_view line, std::size_t number) {
    is_in_cgs |= rows == 0 && lower_case(trimmed(line)) == cgs_comment;
    const std::string_view content = content_of(line);
    const bool starts_as_number = content.find_first_not_of(" \t\"+-.") == content.find_first_of("0123456789");
    if (content.empty() ? rows == 0 : !starts_as_number) {
        if (auto headings = parse_header(line)) {
            take_header(std::move(*headings), number, !content.empty());
            return false;
        }
    }
    if (content.empty() || header.empty()) return false;
    if (rows++ == 0) first_row_line = number;
    last_row = content;
    return true;
}

void TableLayout::take_header(std::vector<Heading> headings, std::size_t number, bool is_content) {
    if (rows > 0 && !std::ranges::equal(headings, header, {}, &Heading::text, &Heading::text)) {
        std::vector<std::string_view> cells;
        split_cells(last_row, header.size(), cells);
        if (cells.size() == header.size() && NumberReader().read(cells[0], number)) {
            throw InputError("{}:{}: a second table with other columns starts here; keep one table in a file",
                             path.string(), number);
        }
        rows = 0;  // that was a title with the names of columns among its words
    }
    // A comment below a true header only speaks of the columns.
    if (!is_content && header_is_content) return;
    header = std::move(headings);
    header_line = number;
    header_is_content = is_content;
}

}  // namespace periastron
