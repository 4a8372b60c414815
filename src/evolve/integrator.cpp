#include "evolve/integrator.hpp"

#include "base/parallel.hpp"

namespace periastron {
namespace {

const Choice<IntegratorKind> integrator{
    {.key = "time.integrator",
     .help = "Kick-drift-kick leapfrog, with one evaluation a step, or TVD Runge–Kutta, with two or three.",
     .fallback = "leapfrog"},
    {{"leapfrog", IntegratorKind::leapfrog},
     {"rk2", IntegratorKind::runge_kutta_2},
     {"rk3", IntegratorKind::runge_kutta_3}}};

/// Copies of the evolved fields, one for each.
using Registers = std::vector<std::vector<double>>;

/// Calls `update(value, rate, saved)` for every number of the given fields.
template <class Update>
void for_each_number(Particles& particles, const std::vector<Particles::Evolved>& fields, Registers& registers,
                     Update update) {
    registers.resize(fields.size());
    for (std::size_t k = 0; k < fields.size(); ++k) {
        const std::span<double> value = particles.numbers(*fields[k].value);
        const std::span<const double> rate = particles.numbers(*fields[k].rate);
        std::vector<double>& saved = registers[k];
        saved.resize(value.size());
        parallel_for(value.size(), [=, saved = saved.data()](std::size_t i) { update(value[i], rate[i], saved[i]); });
    }
}

class Leapfrog final : public Integrator {
public:
    void step(Particles& particles, double dt, const Dynamics& dynamics) override {
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto acceleration = particles[field::acceleration];
        parallel_for(particles.size(),
                     [=](std::size_t a) { position[a] += dt * (velocity[a] + dt / 2 * acceleration[a]); });
        dynamics.arrange();

        // Forces depend on velocities and energies, so those are extrapolated to the end with the old rates.
        for_each_number(particles, particles.evolved(), halfway_, [dt](double& value, double rate, double& half) {
            half = value + dt / 2 * rate;
            value += dt * rate;
        });
        dynamics.evaluate_at_end();
        for_each_number(particles, particles.evolved(), halfway_,
                        [dt](double& value, double rate, double half) { value = half + dt / 2 * rate; });
    }

private:
    Registers halfway_;
};

/// The schemes of Shu & Osher (1988): each stage blends an Euler step with the state at the start.
class RungeKutta final : public Integrator {
public:
    explicit RungeKutta(std::vector<double> weights) : weights_(std::move(weights)) {}

    void step(Particles& particles, double dt, const Dynamics& dynamics) override {
        // Positions come first, since their rate is the velocity before its own update.
        std::vector<Particles::Evolved> fields{
            {&field::position, particles.has(field::motion) ? &field::motion : &field::velocity}};
        fields.insert(fields.end(), particles.evolved().begin(), particles.evolved().end());
        double share = 0;
        for (std::size_t stage = 0; stage < weights_.size(); ++stage) {
            if (stage > 0) dynamics.evaluate_within(share);
            const double weight = weights_[stage];
            for_each_number(particles, fields, start_, [=](double& value, double rate, double& start) {
                if (stage == 0) start = value;
                value = start + weight * (value - start + dt * rate);
            });
            share = weight * (share + 1);
        }
        dynamics.arrange();
        dynamics.evaluate_at_end();
    }

private:
    std::vector<double> weights_;  ///< of the Euler step in each stage
    Registers start_;
};

}  // namespace

IntegratorKind Integrator::read(Parameters& parameters, bool particles_follow_gas) {
    const IntegratorKind kind = parameters.pick(integrator);
    if (kind == IntegratorKind::leapfrog && !particles_follow_gas) {
        parameters.refuse(integrator,
                          "\"leapfrog\" moves particles with the gas, and hydro.particle_motion does not; use \"rk2\"");
    }
    return kind;
}

std::unique_ptr<Integrator> Integrator::make(IntegratorKind kind) {
    if (kind == IntegratorKind::runge_kutta_2) return std::make_unique<RungeKutta>(std::vector{1.0, 0.5});
    if (kind == IntegratorKind::runge_kutta_3) return std::make_unique<RungeKutta>(std::vector{1.0, 0.25, 2.0 / 3});
    return std::make_unique<Leapfrog>();
}

}  // namespace periastron
