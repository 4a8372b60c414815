/// Time integrators. They advance positions and whatever fields the modules have declared as evolved.
#pragma once

#include <functional>
#include <memory>

#include "base/parameters.hpp"
#include "particles/particles.hpp"

namespace periastron {

enum class IntegratorKind : std::uint8_t { leapfrog, runge_kutta_2, runge_kutta_3 };

/// What an integrator may ask of the simulation.
struct Dynamics {
    /// Evaluates the rates within the step, this share of it after its start.
    std::function<void(double share)> evaluate_within;
    /// May reorder the particles. It comes once, when they are at their final positions.
    std::function<void()> arrange;
    /// Evaluates the rates at the end of the step. They also start the next one.
    std::function<void()> evaluate_at_end;
};

class Integrator {
public:
    Integrator() = default;
    Integrator(const Integrator&) = delete;
    Integrator& operator=(const Integrator&) = delete;
    virtual ~Integrator() = default;

    static IntegratorKind read(Parameters& parameters, bool particles_follow_gas);
    static std::unique_ptr<Integrator> make(IntegratorKind kind);

    /// The rates must be those of the present state, and are so again afterwards.
    virtual void step(Particles& particles, double dt, const Dynamics& dynamics) = 0;
};

}  // namespace periastron
