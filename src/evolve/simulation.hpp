/// Particles, the modules that act on them, and the time. It writes no files.
#pragma once

#include <memory>
#include <vector>

#include "evolve/physics.hpp"

namespace periastron {

class Simulation {
public:
    explicit Simulation(Physics physics);
    Simulation(const Simulation&) = delete;
    Simulation& operator=(const Simulation&) = delete;
    ~Simulation() = default;

    /// Adds physics of the caller's own, before `start` or `transfer`.
    void add(std::unique_ptr<Module> module) { modules_.push_back(std::move(module)); }

    /// Takes the particles at time zero, and finds their supports, densities and rates.
    void start(Particles particles);
    /// Saves the exact state, or restores it in place of `start`.
    void transfer(const Archive& archive);

    /// Takes one step, which ends exactly at `until` if it gets there.
    void step(double until);
    void advance_to(double until);

    /// One row of the history.
    [[nodiscard]] Diagnostics diagnostics() const;
    [[nodiscard]] const Particles& particles() const { return particles_; }
    [[nodiscard]] const Physics& physics() const { return physics_; }
    [[nodiscard]] const Ledger& ledger() const { return ledger_; }
    [[nodiscard]] double time() const { return time_; }
    [[nodiscard]] std::uint64_t steps() const { return steps_; }
    /// The wall time spent in `step`.
    [[nodiscard]] double stepping_seconds() const { return stepping_seconds_; }

private:
    void declare_fields();
    void evaluate(const Stage& stage);
    void require_finite(const FieldInfo& field, const std::string& stage) const;
    [[nodiscard]] double step_limit() const;

    Physics physics_;
    Ledger ledger_;
    Domain domain_;
    Particles particles_;
    std::vector<std::unique_ptr<Module>> modules_;
    std::unique_ptr<Integrator> integrator_;
    double time_ = 0;
    double dt_ = 0;
    std::uint64_t steps_ = 0;
    double stepping_seconds_ = 0;
};

}  // namespace periastron
