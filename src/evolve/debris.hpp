/// The tables of what an encounter throws out: its ejecta, their electron fractions and their light, and what falls
/// back.
#pragma once

#include "evolve/schedule.hpp"
#include "evolve/simulation.hpp"
#include "io/run_folder.hpp"

namespace periastron {

/// Collective. Replaces those of the tables that this kind of run has.
void write_debris(const RunFolder& folder, const Physics& physics, const Schedule& schedule,
                  const Simulation& simulation);

}  // namespace periastron
