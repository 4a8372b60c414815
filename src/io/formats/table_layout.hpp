/// The lines of a text table, and which of them are its header and its rows.
#pragma once

#include <filesystem>

#include "io/formats/table_columns.hpp"

namespace periastron {

/// Tells the header and the rows from titles and comments.
struct TableLayout {
    const std::filesystem::path& path;
    std::vector<Heading> header{};
    std::size_t header_line = 0;
    bool header_is_content = false;
    bool is_in_cgs = false;
    std::size_t rows = 0;
    std::size_t first_row_line = 0;
    std::string last_row{};

    /// Whether the line counts as a row, so far. The header is the last line before the numbers that names columns.
    /// What stands above it is a title.
    bool take(std::string_view line, std::size_t number);

private:
    void take_header(std::vector<Heading> headings, std::size_t number, bool is_content);
};

}  // namespace periastron
