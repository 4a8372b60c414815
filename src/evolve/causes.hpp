/// Why a run with this physics most likely breaks a conservation law, and what to change.
#pragma once

#include "evolve/budgets.hpp"

namespace periastron {

/// Whether matter without heat loses what its shocks dissipate, which is the model's doing, up to all that it had.
bool is_lost_as_heat(const BudgetError& error, const Physics& physics);

/// The end of a sentence.
std::string likely_cause(const BudgetError& error, const Physics& physics, double share_from_floor);

}  // namespace periastron
