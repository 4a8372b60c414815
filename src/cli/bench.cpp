#include <omp.h>

#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/selection.hpp"
#include "evolve/summary.hpp"
#include "verify/verification.hpp"

namespace periastron::cli {
namespace {

struct Benchmark {
    std::string_view name;
    std::string example;
    std::vector<std::string> assignments;
    int steps;
};

std::span<const Benchmark> benchmarks() {
    static const std::vector<Benchmark> all{
        {"sedov", "sedov", {"problem.particles=262144", "hydro.scheme=standard", "hydro.neighbours=100"}, 15},
        {"sedov-default", "sedov", {"problem.particles=262144", "hydro.scheme=default"}, 15},
        {"sedov-v3", "sedov", {"problem.particles=262144", "hydro.scheme=v3", "hydro.neighbours=250"}, 15},
        {"evrard", "evrard", {"problem.particles=100000"}, 30},
    };
    return all;
}

nlohmann::ordered_json measure(const Benchmark& benchmark, const std::vector<std::string>& more) {
    std::vector<std::string> assignments = benchmark.assignments;
    assignments.insert(assignments.end(), more.begin(), more.end());
    reset_peak_memory();
    const auto simulation = start_example(benchmark.example, assignments);
    for (int step = 0; step < benchmark.steps; ++step) simulation->step(std::numeric_limits<double>::max());

    const auto particles = static_cast<double>(simulation->particles().size());
    return {{"name", benchmark.name},
            {"particles", simulation->particles().size()},
            {"steps", benchmark.steps},
            {"threads", omp_get_max_threads()},
            {"lanes", lane_count},
            {"particle_steps_per_second", particles * benchmark.steps / simulation->stepping_seconds()},
            {"stepping_seconds", simulation->stepping_seconds()},
            {"bytes_per_particle", static_cast<double>(peak_memory_bytes()) / particles},
            {"mean_neighbours", simulation->ledger().mean_neighbours},
            {"lane_use", simulation->ledger().lane_use},
            {"phase_seconds", seconds_by_phase(*simulation)}};
}

void print(const nlohmann::ordered_json& result) {
    const auto number = [&](const char* key) { return result[key].get<double>(); };
    fmt::print("{}: {:.0f} particle-steps a second on {} threads\n", result["name"].get<std::string>(),
               number("particle_steps_per_second"), number("threads"));
    fmt::print("  {} particles, {:.0f} neighbours, {:.0f} bytes a particle, {:.0f}% of {} lanes in use\n ",
               number("particles"), number("mean_neighbours"), number("bytes_per_particle"), 100 * number("lane_use"),
               number("lanes"));
    for (const auto& phase : result["phase_seconds"].items()) {
        fmt::print(" {} {:.0f}%", phase.key(), 100 * phase.value().get<double>() / number("stepping_seconds"));
    }
    fmt::print("\n");
}

}  // namespace

int bench(const Arguments& arguments) {
    nlohmann::ordered_json report = nlohmann::ordered_json::array();
    for (const Benchmark& benchmark : selected(benchmarks(), arguments.names)) {
        report.push_back(measure(benchmark, arguments.assignments));
        if (!arguments.json) print(report.back());
    }
    if (arguments.json) fmt::print("{}\n", report.dump(2));
    return status::done;
}

}  // namespace periastron::cli
