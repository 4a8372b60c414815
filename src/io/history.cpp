#include "io/history.hpp"

#include <fcntl.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {

History::History(const std::filesystem::path& path, std::uint64_t bytes) : file_(path, O_WRONLY | O_CREAT | O_APPEND) {
    std::ifstream text(path);
    for (std::string line; std::getline(text, line) && !text.eof() && bytes_ + line.size() < bytes;) {
        if (bytes_ == 0) {
            std::istringstream names(line);
            for (std::string name; std::getline(names, name, ',');) columns_.push_back(name);
        }
        bytes_ += line.size() + 1;
    }
    if (bytes_ != bytes)
        tell(fmt::format("warning: {} has lost rows; it goes on after the last whole one", path.string()));
    file_.truncate(bytes_);
}

void History::append(const Diagnostics& row) {
    std::vector<std::string> columns = columns_;
    if (columns.empty()) {
        for (const auto& entry : row.values()) columns.push_back(entry.first);
    }
    // By name, so that a later version, which may report more, keeps to the columns of the file that it continues.
    std::vector<std::string> cells;
    for (const std::string& column : columns) {
        const auto entry = std::ranges::find(row.values(), column, [](const auto& named) { return named.first; });
        cells.push_back(entry == row.values().end() ? "nan" : fmt::format("{}", entry->second));
    }
    append(columns, joined(cells, ",") + "\n");
}

void History::append(const std::vector<std::string>& columns, const std::string& lines) {
    const std::string text = columns_.empty() ? joined(columns, ",") + "\n" + lines : lines;
    columns_ = columns;
    file_.write(text);
    bytes_ += text.size();
}

std::uint64_t History::commit() const {
    file_.flush_to_disk();
    return bytes_;
}

}  // namespace periastron
