#include "io/history.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

std::vector<std::string> cells_of(const std::string& line) {
    std::vector<std::string> cells;
    std::istringstream text(line);
    for (std::string cell; std::getline(text, cell, ',');) cells.push_back(cell);
    return cells;
}

}  // namespace

HistoryColumns read_history(const std::filesystem::path& path, const std::vector<std::string>& wanted) {
    HistoryColumns columns;
    std::ifstream text(path);
    std::string line;
    std::getline(text, line);
    std::vector<std::vector<double>*> targets;
    for (const std::string& name : cells_of(line))
        targets.push_back(std::ranges::count(wanted, name) > 0 ? &columns[name] : nullptr);
    while (!columns.empty() && std::getline(text, line)) {
        std::string_view rest = line;
        for (std::vector<double>* const target : targets) {
            std::string_view cell = rest.substr(0, rest.find(','));
            rest.remove_prefix(std::min(cell.size() + 1, rest.size()));
            if (target != nullptr) target->push_back(take_number(cell).value_or(std::nan("")));
        }
    }
    return columns;
}

std::optional<Diagnostics> first_row_of(const std::filesystem::path& path) {
    std::ifstream text(path);
    std::string header, line;
    if (!std::getline(std::getline(text, header), line) || text.eof()) return std::nullopt;
    const std::vector<std::string> names = cells_of(header), cells = cells_of(line);
    if (cells.size() < names.size()) return std::nullopt;
    Diagnostics row;
    for (std::size_t i = 0; i < names.size(); ++i) {
        std::string_view rest = cells[i];
        const std::optional<double> value = take_number(rest);
        if (!value) return std::nullopt;
        row[names[i]] = *value;
    }
    return row;
}

History::History(const std::filesystem::path& path, std::uint64_t bytes) : file_(path, O_WRONLY | O_CREAT | O_APPEND) {
    std::ifstream text(path);
    for (std::string line; std::getline(text, line) && !text.eof() && bytes_ + line.size() < bytes;) {
        if (bytes_ == 0) columns_ = cells_of(line);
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
