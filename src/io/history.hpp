/// A table that grows with the run, such as history.csv with its row for each step.
#pragma once

#include <filesystem>
#include <map>

#include "particles/module.hpp"
#include "storage/atomic_file.hpp"

namespace periastron {

using HistoryColumns = std::map<std::string, std::vector<double>>;

/// Those of the wanted columns that the file has.
HistoryColumns read_history(const std::filesystem::path& path, const std::vector<std::string>& wanted);

/// Nothing if there is no whole one.
std::optional<Diagnostics> first_row_of(const std::filesystem::path& path);

class History {
public:
    /// Continues after the first `bytes` of the file. The rest was written after the checkpoint, and will be again.
    History(const std::filesystem::path& path, std::uint64_t bytes);

    void append(const Diagnostics& row);
    /// Whole lines that have these columns.
    void append(const std::vector<std::string>& columns, const std::string& lines);
    /// Makes the rows so far durable, and returns their size, which a checkpoint keeps.
    [[nodiscard]] std::uint64_t commit() const;

private:
    Descriptor file_;
    std::uint64_t bytes_ = 0;
    std::vector<std::string> columns_;
};

}  // namespace periastron
