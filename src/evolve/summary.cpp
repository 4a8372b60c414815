#include "evolve/summary.hpp"

#include <omp.h>

#include <nlohmann/json.hpp>

#include "base/memory.hpp"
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

std::map<std::string, double> decomposition_of(const Simulation& simulation) {
    const Sharing& own = simulation.ledger().sharing;
    const auto mean = [](double value) { return ranks::total(value) / ranks::count(); };
    const auto particles = static_cast<double>(simulation.particles().size());
    const double steps = std::max(own.steps, 1.0);
    const double work = mean(own.work);
    return {{"most_particles", ranks::greatest(particles)},
            {"mean_ghosts", mean(own.ghosts)},
            {"most_ghosts", ranks::greatest(own.ghosts)},
            {"most_neighbours", ranks::greatest(own.neighbours)},
            {"bytes_per_step", mean(own.bytes) / steps},
            {"collectives_per_step", own.operations / steps},
            {"waiting_seconds_per_step", mean(own.waiting_seconds) / steps},
            {"imbalance", work > 0 ? own.busiest_work / work : 1},
            {"worst_imbalance", own.worst_imbalance}};
}

void write_summary(const std::filesystem::path& path, const Simulation& simulation, const Standing& standing) {
    const Verdict& verdict = standing.verdict;
    nlohmann::ordered_json summary{
        {"status", standing.status},
        {"health",
         {{"status", verdict.status()},
          {"findings", verdict.findings},
          {"errors", verdict.errors},
          {"unresolved", standing.results.unresolved},
          {"since", verdict.since}}},
        {"results", standing.results.values},
        {"version", program_version()},
        {"particles", simulation.particle_count()},
        {"time", simulation.time()},
        {"steps", simulation.steps()},
        {"substeps", simulation.substeps()},
        {"particle_updates", simulation.particle_updates()},
        {"stepping_seconds", simulation.stepping_seconds()},
        {"watching_seconds", standing.watching_seconds},
        {"phase_seconds", seconds_by_phase(simulation)},
        {"mean_neighbours", simulation.ledger().mean_neighbours},
        {"lane_use", simulation.ledger().lane_use},
        {"fallbacks", ranks::total(simulation.ledger().fallbacks)},
        {"threads", omp_get_max_threads()},
        {"ranks", ranks::count()},
        {"lanes", lane_count},
        {"peak_memory_bytes", ranks::greatest(peak_memory_bytes())},
    };
    if (ranks::count() > 1) summary["decomposition"] = decomposition_of(simulation);
    if (!standing.message.empty()) summary["message"] = standing.message;
    if (standing.share_done) summary["share_done"] = *standing.share_done;
    if (standing.seconds_left) summary["seconds_left"] = *standing.seconds_left;
    // A message may name a file whose name is not UTF-8.
    if (ranks::is_first())
        write_text_atomically(path, summary.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

}  // namespace periastron
