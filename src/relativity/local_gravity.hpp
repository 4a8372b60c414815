/// Newtonian self-gravity in a relativistic run.
#pragma once

#include <memory>

#include "particles/module.hpp"

namespace periastron {

/// `gravity` knows only coordinate distances and coordinate time. A star that moves fast or lies deep in a hole's field
/// is smaller and slower in those, and would be crushed by it. So it is weakened by the mean of (n/N)^(1/3)/Θ over the
/// dense gas. One factor for all keeps momentum and angular momentum; the history has the energy that its change adds.
std::unique_ptr<Module> in_local_frame(std::unique_ptr<Module> gravity);

}  // namespace periastron
