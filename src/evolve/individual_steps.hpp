/// Leapfrog with individual steps. docs/methods.md describes the method.
#pragma once

#include "domain/domain.hpp"
#include "evolve/integrator.hpp"

namespace periastron {

/// One `step` of it is a series of substeps, each for the groups that are due, after which all are level again.
std::unique_ptr<Integrator> make_individual_steps(Domain& domain, Ledger& ledger);

}  // namespace periastron
