#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "evolve/simulation.hpp"

namespace periastron {

/// The wall time of the steps by phase. What no phase claims is the integrator's.
std::map<std::string, double> seconds_by_phase(const Simulation& simulation);

/// Collective. How the particles and the work are divided between the ranks, and what travels. docs/files.md has the
/// names.
std::map<std::string, double> decomposition_of(const Simulation& simulation);

/// Collective. Writes summary.json. `status` is "running", "done", "stopped" or "failed".
void write_summary(const std::filesystem::path& path, const Simulation& simulation, const std::string& status,
                   const std::string& message = "");

}  // namespace periastron
