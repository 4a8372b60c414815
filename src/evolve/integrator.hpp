/// Time integrators. They advance positions and whatever fields the modules have declared as evolved.
#pragma once

#include <memory>

#include "base/parameters.hpp"
#include "numerics/runge_kutta.hpp"
#include "particles/stage.hpp"

namespace periastron {

enum class IntegratorKind : std::uint8_t { leapfrog, runge_kutta_2, runge_kutta_3, runge_kutta_4 };
enum class Stepping : std::uint8_t { global, individual };

IntegratorKind read_integrator(Parameters& parameters, bool particles_follow_gas);
/// For the leapfrog, that of its drift in a dynamical spacetime.
const RungeKuttaMethod& method_of(IntegratorKind kind);
Stepping read_stepping(Parameters& parameters, IntegratorKind integrator);

namespace parameter {
extern const Parameter<std::string>& time_integrator;
}

/// What an integrator may ask of the simulation.
class Dynamics {
public:
    Dynamics() = default;
    Dynamics(const Dynamics&) = delete;
    Dynamics& operator=(const Dynamics&) = delete;
    virtual ~Dynamics() = default;

    /// Moves the active and the resting particles to the stage's time, for the leapfrog.
    virtual void drift(const Stage& stage) = 0;
    /// Takes the next Runge–Kutta stage with all that is evolved besides the particles.
    virtual void advance(double step) = 0;
    /// Evaluates the active particles' rates. Those at the end of a step also start the next.
    virtual void evaluate(const Stage& stage) = 0;
    /// Comes when their evolved fields have their final values.
    virtual void finish_step(const Stage& stage) = 0;
    /// Comes once in a step, when all particles are at their final positions, and may reorder them and move them
    /// between ranks. None has had more than this many `updates` since the last call. It makes all that are here then
    /// the stage's active ones.
    virtual void arrange(std::uint64_t updates, Stage& stage) = 0;

    // Only for individual steps:
    virtual void begin_substeps() = 0;
    /// Whether the next substep must bring all particles level.
    [[nodiscard]] virtual bool wants_all() const = 0;
    /// The longest step that some particles may take together.
    [[nodiscard]] virtual double step_limit(const Block& block) const = 0;
};

class Integrator {
public:
    Integrator() = default;
    Integrator(const Integrator&) = delete;
    Integrator& operator=(const Integrator&) = delete;
    virtual ~Integrator() = default;

    /// With one step for all particles. If a `drift` is given, the leapfrog drifts by that method.
    static std::unique_ptr<Integrator> make(IntegratorKind kind, const RungeKuttaMethod* drift);

    /// Returns the length of the step, which is exactly that of the interval if it gets to the end. The rates must be
    /// those of the present state, and are so again afterwards.
    virtual double step(Particles& particles, const Interval& interval, Dynamics& dynamics) = 0;
};

}  // namespace periastron
