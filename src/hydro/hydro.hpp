#pragma once

#include <memory>

#include "eos/equation_of_state.hpp"
#include "hydro/fields.hpp"
#include "particles/module.hpp"

namespace periastron {

/// The hydrodynamics. It comes first among the modules: it sets the supports, and leaves the domain refreshed with
/// them.
std::unique_ptr<Module> make_hydro(const HydroContext& context, std::shared_ptr<const EquationOfState> eos);

}  // namespace periastron
