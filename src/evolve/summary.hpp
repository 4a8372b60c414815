#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "evolve/results.hpp"
#include "evolve/verdict.hpp"

namespace periastron {

/// The wall time of the steps by phase. What no phase claims is the integrator's.
std::map<std::string, double> seconds_by_phase(const Simulation& simulation);

/// Collective. How the particles and the work are divided between the ranks, and what travels. docs/files.md has the
/// names.
std::map<std::string, double> decomposition_of(const Simulation& simulation);

/// What summary.json says besides the simulation's own counts.
struct Standing {
    std::string status;  ///< "running", "done", "stopped" or "failed"
    Verdict verdict{};
    std::string message{};
    Results results{};
    std::optional<double> share_done{}, seconds_left{};
    double watching_seconds = 0;
};

/// Collective.
void write_summary(const std::filesystem::path& path, const Simulation& simulation, const Standing& standing);

}  // namespace periastron
