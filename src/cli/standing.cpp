#include "cli/standing.hpp"

#include <nlohmann/json.hpp>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "evolve/verdict.hpp"
#include "io/run_folder.hpp"

namespace periastron::cli {
namespace {

namespace fs = std::filesystem;

void print_line(std::string_view name, const std::string& value) { fmt::print("{:<27} {}\n", name, value); }

void describe_summary(const RunFolder& folder, const nlohmann::json& summary) {
    const std::string status = summary.at("status");
    const std::chrono::duration<double> age = fs::file_time_type::clock::now() - fs::last_write_time(folder.summary());
    const bool is_going = folder.is_busy();
    const std::string resume = "continue with: periastron resume " + shell_word(folder.path());
    print_line("status", is_going ? "running"
                         : status == "running"
                             ? "killed, unless it runs on a machine whose lock is not seen here; " + resume
                         : status == "stopped" ? "stopped; " + resume
                                               : status);
    print_line("as of", duration_text(std::max(age.count(), 0.0)) + " ago");
    if (summary.contains("message")) print_line("message", summary.at("message"));
    print_line("time", fmt::format("{:g} after {} steps", summary.at("time").get<double>(),
                                   summary.at("steps").get<std::uint64_t>()));
    if (summary.contains("share_done"))
        print_line("done", fmt::format("{:.1f}%", 100 * summary.at("share_done").get<double>()));
    if (is_going && summary.contains("seconds_left"))
        print_line("time left", duration_text(summary.at("seconds_left")));
    print_line("particles", summary.at("particles").dump());
    if (!summary.contains("health")) return;

    const nlohmann::json& health = summary.at("health");
    Verdict verdict{health.at("findings"), health.at("status") == "broken", {}, health.at("since")};
    // What is not finite stands as null.
    const auto number = [](const nlohmann::json& value) {
        return value.is_null() ? std::nan("") : value.get<double>();
    };
    for (const auto& [name, value] : health.at("errors").items()) verdict.errors[name] = number(value);
    print_line("verdict", verdict.description());
    for (const std::string& finding : verdict.findings) print_line("warning", finding);
    for (const auto& [name, value] : summary.at("results").items()) {
        const std::string doubt = health.at("unresolved").value(name, "");
        print_line(name, fmt::format("{:g}{}", number(value), doubt.empty() ? "" : " (" + doubt + ")"));
    }
}

}  // namespace

void describe_run(const fs::path& folder) {
    const RunFolder run(folder);
    if (run.results().empty())
        throw InputError("{} holds no run; give a run's folder, or a file of particles", folder.string());
    if (!fs::exists(run.summary())) {
        return print_line("status", run.is_busy()
                                        ? "being set up"
                                        : "not begun; continue with: periastron resume " + shell_word(folder));
    }
    try {
        describe_summary(run, nlohmann::json::parse(read_text_file(run.summary())));
    } catch (const nlohmann::json::exception& error) {
        throw InputError("{} is damaged: {}", run.summary().string(), error.what());
    }
}

}  // namespace periastron::cli
