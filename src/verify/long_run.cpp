#include "verify/long_run.hpp"

#include "api/job.hpp"
#include "base/error.hpp"
#include "base/table_cells.hpp"
#include "io/run_folder.hpp"

namespace periastron {

Columns columns_in(const std::filesystem::path& path) {
    Columns columns;
    if (!std::filesystem::exists(path)) return columns;
    std::vector<std::string> names;
    for_each_line(path, "a table of a run", [&](std::string_view line, std::size_t number) {
        std::vector<std::string_view> cells;
        split_cells(line, names.size(), cells);
        if (number == 1) return names.assign(cells.begin(), cells.end());
        for (std::size_t i = 0; i < names.size() && cells.size() == names.size(); ++i)
            columns[names[i]].push_back(NumberReader().read(cells[i], number).value_or(0));
    });
    return columns;
}

std::span<const double> between(const Columns& history, const std::string& column, double start, double end) {
    const std::vector<double>& times = history.at("time");
    const auto first = std::ranges::lower_bound(times, start) - times.begin();
    return std::span(history.at(column)).subspan(first, std::ranges::upper_bound(times, end) - times.begin() - first);
}

double first_time_with(const Columns& history, const std::string& column) {
    const std::vector<double>& values = history.at(column);
    const auto first = std::find_if(values.begin(), values.end() - 1, [](double value) { return value > 0; });
    return history.at("time")[first - values.begin()];
}

Columns history_until(const std::filesystem::path& folder, Parameters parameters, double end) {
    const std::string until = fmt::format("time.end={}", end);
    parameters.assign(until);
    StopRequest stop;
    bool is_done = true;
    const RunFolder run(folder);
    if (run.results().empty()) {
        is_done = start_job(std::move(parameters), folder, false, stop);
    } else {
        require_same_run(std::move(parameters), folder);
        const std::vector<double> times = columns_in(run.history())["time"];
        if (times.empty() || times.back() < end) is_done = resume_job(folder, {until}, stop);
    }
    if (!is_done) throw SimulationError("{} was stopped; verify with the same --out goes on with it", folder.string());
    return columns_in(run.history());
}

}  // namespace periastron
