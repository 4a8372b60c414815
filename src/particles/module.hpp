/// The one interface through which physics meets the integrator. All ranks make each call, also those without
/// particles.
#pragma once

#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "particles/stage.hpp"

namespace periastron {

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
    [[nodiscard]] bool has(std::string_view name) const { return find(name) != values_.end(); }
    /// Zero if there is none.
    [[nodiscard]] double value(std::string_view name) const {
        const auto found = find(name);
        return found != values_.end() ? found->second : 0;
    }
    /// From the columns `name`_x, _y and _z.
    [[nodiscard]] Vec3d vector(const std::string& name) const {
        return {value(name + "_x"), value(name + "_y"), value(name + "_z")};
    }
    /// Adds to the columns `name`_x, _y and _z.
    void add(const std::string& name, const Vec3d& vector) {
        for (int axis = 0; axis < 3; ++axis) (*this)[name + "_" + "xyz"[axis]] += vector[axis];
    }
    [[nodiscard]] const std::vector<std::pair<std::string, double>>& values() const { return values_; }

private:
    using Values = std::vector<std::pair<std::string, double>>;

    [[nodiscard]] Values::const_iterator find(std::string_view name) const {
        return std::ranges::find(values_, name, &Values::value_type::first);
    }

    Values values_;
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
    /// Comes before each step, and returns its limit, which the module may shorten.
    virtual double begin_step(const Particles& /*particles*/, const Interval& interval) { return interval.limit; }
    /// Takes one stage of a Runge–Kutta step with whatever the module evolves besides fields. The particles follow.
    virtual void advance(const Particles& /*particles*/, double /*step*/) {}
    /// With individual steps, the last chance in a step to see all particles before their rates are wanted in parts.
    virtual void begin_substeps(const Particles& /*particles*/) {}
    /// Whether the next substep must bring all particles level.
    [[nodiscard]] virtual bool wants_all() const { return false; }
    /// Comes once in a step, when all particles have drifted to its end. It may have the domain remove some.
    virtual void arrange(Particles& /*particles*/, const Stage& /*stage*/) {}
    /// Adds to the rates of the active particles, which are zero before the first module. It may lower their
    /// `field::step_limit`, if they have one.
    virtual void add_rates(Particles& /*particles*/, const Stage& /*stage*/) {}
    /// Comes after all modules have added their rates, for what depends on the totals.
    virtual void finish_rates(Particles& /*particles*/, const Stage& /*stage*/) {}
    /// Applies floors, and updates what depends on the evolved fields, at the end of the active particles' step.
    virtual void finish_step(Particles& /*particles*/, const Stage& /*stage*/) {}
    /// The longest step that suits this rank's particles. Individual steps are bound only by `field::step_limit`.
    [[nodiscard]] virtual double step_limit() const { return std::numeric_limits<double>::infinity(); }
    /// Comes at the start and after each step. Like `report`, it sees all particles, and in the inertial frame.
    virtual void observe(const Particles& /*particles*/, double /*time*/) {}
    /// Why the physics allows no further step; empty if it does.
    [[nodiscard]] virtual std::string_view ending() const { return {}; }
    /// Saves or restores whatever is not a field.
    virtual void transfer(const Archive& /*archive*/) {}
    virtual void report(const Particles& /*particles*/, Diagnostics& /*row*/) const {}
};

}  // namespace periastron
