/// A simulation in memory that a program steps, from Python or through the C++ library.
#pragma once

#include "evolve/simulation.hpp"
#include "io/particle_file.hpp"
#include "setup/problem.hpp"

namespace periastron {

class Experiment {
public:
    Experiment(Configuration configuration, Workshop& workshop);

    /// One step, which ends at `until` at the latest. After a step has failed, all others are refused.
    void step(double until);

    [[nodiscard]] const Simulation& simulation() const { return simulation_; }
    [[nodiscard]] const Schedule& schedule() const { return configuration_.schedule; }
    /// A copy of what a snapshot would hold, in the order of the identifiers.
    [[nodiscard]] ParticleFile state() const;
    /// One field of that state, by its name.
    [[nodiscard]] std::vector<double> field(const std::string& name) const;

private:
    /// In the order of the identifiers, and within the box.
    [[nodiscard]] Particles in_order(Particles copy) const;

    Configuration configuration_;
    Simulation simulation_;
    bool has_failed_ = false;
};

}  // namespace periastron
