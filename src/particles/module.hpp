/// The one interface through which physics meets the integrator.
#pragma once

#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "particles/particles.hpp"

namespace periastron {

/// When, within the integration, rates are asked for.
struct Stage {
    double time = 0;
    /// The time since the last evaluation, which may be negative within a Runge–Kutta step.
    double since_evaluation = 0;
    /// The length of the step that this evaluation ends; zero at the start of a run and within a step.
    double completed_step = 0;

    [[nodiscard]] bool is_start() const { return completed_step == 0 && since_evaluation == 0; }
    [[nodiscard]] bool is_within_step() const { return completed_step == 0 && since_evaluation != 0; }
};

/// One row of the history: named numbers in the order in which they were first added.
class Diagnostics {
public:
    /// Zero if it is new.
    double& operator[](const std::string& name) {
        for (auto& [known, value] : values_) {
            if (known == name) return value;
        }
        return values_.emplace_back(name, 0).second;
    }
    [[nodiscard]] const std::vector<std::pair<std::string, double>>& values() const { return values_; }

private:
    std::vector<std::pair<std::string, double>> values_;
};

class Module {
public:
    Module() = default;
    Module(const Module&) = delete;
    Module& operator=(const Module&) = delete;
    virtual ~Module() = default;

    /// Names the module in messages and checkpoints.
    [[nodiscard]] virtual std::string name() const = 0;
    /// Adds the module's fields, and says which of them are evolved.
    virtual void declare(Particles& /*particles*/) {}
    /// Gives those fields their first values. A resumed run skips it.
    virtual void start(Particles& /*particles*/) {}
    /// Adds to the rates, which are zero before the first module.
    virtual void add_rates(Particles& particles, const Stage& stage) = 0;
    /// Comes after all modules have added their rates, for what depends on the totals.
    virtual void finish_rates(Particles& /*particles*/) {}
    /// Applies floors, and updates what depends on the evolved fields, at the end of a step of length dt.
    virtual void finish_step(Particles& /*particles*/, double /*dt*/) {}
    [[nodiscard]] virtual double step_limit() const { return std::numeric_limits<double>::infinity(); }
    /// Saves or restores whatever is not a field.
    virtual void transfer(const Archive& /*archive*/) {}
    virtual void report(const Particles& /*particles*/, Diagnostics& /*row*/) const {}
};

}  // namespace periastron
