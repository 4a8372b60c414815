#pragma once

#include "setup/problem.hpp"
#include "spacetime/adm_data.hpp"

namespace periastron {

/// A recipe for the mesh and the particles of data with at most so many `stars`. `get` is called once, and
/// collectively.
Recipe plan_slice(Parameters& parameters, const Physics& physics, std::size_t stars,
                  std::function<AdmData(Workshop&)> get);

}  // namespace periastron
