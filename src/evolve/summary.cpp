#include "evolve/summary.hpp"

#include <omp.h>

#include <nlohmann/json.hpp>

#include "io/format.hpp"
#include "storage/atomic_file.hpp"

namespace periastron {

std::map<std::string, double> seconds_by_phase(const Simulation& simulation) {
    std::map<std::string, double> phases = simulation.ledger().seconds;
    double rest = simulation.stepping_seconds();
    for (const auto& phase : phases) rest -= phase.second;
    phases["integration"] = std::max(rest, 0.0);
    return phases;
}

void write_summary(const std::filesystem::path& path, const Simulation& simulation, const std::string& status,
                   const std::string& message) {
    const std::size_t particles = simulation.particles().size();
    nlohmann::ordered_json summary{
        {"status", status},
        {"version", program_version()},
        {"particles", particles},
        {"time", simulation.time()},
        {"steps", simulation.steps()},
        {"substeps", simulation.substeps()},
        {"particle_updates", simulation.particle_updates()},
        {"stepping_seconds", simulation.stepping_seconds()},
        {"phase_seconds", seconds_by_phase(simulation)},
        {"mean_neighbours", simulation.ledger().mean_neighbours},
        {"lane_use", simulation.ledger().lane_use},
        {"fallbacks", simulation.ledger().fallbacks},
        {"threads", omp_get_max_threads()},
        {"ranks", 1},
        {"lanes", lane_count},
        {"peak_memory_bytes", peak_memory_bytes()},
    };
    if (!message.empty()) summary["message"] = message;
    write_text_atomically(path, summary.dump(2) + "\n");
}

}  // namespace periastron
