/// A run in a folder, from its parameters or from its checkpoint. Each returns false if it was stopped early.
/// All are collective.
#pragma once

#include "evolve/stop_request.hpp"
#include "setup/problem.hpp"

namespace periastron {

/// The particles of a problem that reads a file, which may yet turn out to be bad input. Otherwise nothing.
std::optional<Particles> read_input(const Configuration& configuration);

/// Bad input leaves the folder as it was.
bool start_job(Parameters parameters, const std::filesystem::path& out, bool overwrite, StopRequest& stop);

/// `assignments` are KEY=VALUE.
bool resume_job(const std::filesystem::path& path, const std::vector<std::string>& assignments, StopRequest& stop);

/// Refuses a folder whose run could not go on with these parameters.
void require_same_run(Parameters parameters, const std::filesystem::path& path);

}  // namespace periastron
