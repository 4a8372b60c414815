#include "verify/long_run.hpp"

#include "api/job.hpp"
#include "base/error.hpp"
#include "base/table_cells.hpp"
#include "io/run_folder.hpp"

namespace periastron {

Columns history_in(const std::filesystem::path& folder) {
    Columns columns;
    const std::filesystem::path path = RunFolder(folder).history();
    if (!std::filesystem::exists(path)) return columns;
    std::vector<std::string> names;
    for_each_line(path, "a history", [&](std::string_view line, std::size_t number) {
        std::vector<std::string_view> cells;
        split_cells(line, names.size(), cells);
        if (number == 1) return names.assign(cells.begin(), cells.end());
        for (std::size_t i = 0; i < names.size() && cells.size() == names.size(); ++i)
            columns[names[i]].push_back(NumberReader().read(cells[i], number).value_or(0));
    });
    return columns;
}

Columns history_until(const std::filesystem::path& folder, Parameters parameters, double end) {
    const std::string until = fmt::format("time.end={}", end);
    parameters.assign(until);
    StopRequest stop;
    bool is_done = true;
    if (RunFolder(folder).results().empty()) {
        is_done = start_job(std::move(parameters), folder, false, stop);
    } else {
        require_same_run(std::move(parameters), folder);
        const std::vector<double> times = history_in(folder)["time"];
        if (times.empty() || times.back() < end) is_done = resume_job(folder, {until}, stop);
    }
    if (!is_done) throw SimulationError("{} was stopped; verify with the same --out goes on with it", folder.string());
    return history_in(folder);
}

}  // namespace periastron
