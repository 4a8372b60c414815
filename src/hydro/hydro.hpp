#pragma once

#include <memory>

#include "hydro/thermodynamics.hpp"

namespace periastron {

/// The hydrodynamics. It comes first among the modules: it sets the supports, and leaves the domain refreshed with
/// them.
std::unique_ptr<Module> make_hydro(const HydroContext& context, std::unique_ptr<Thermodynamics> gas);

}  // namespace periastron
