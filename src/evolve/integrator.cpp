#include "evolve/integrator.hpp"

#include "evolve/leapfrog.hpp"

namespace periastron {
namespace {

const Choice<IntegratorKind> integrator{
    {.key = "time.integrator",
     .help = "Kick-drift-kick leapfrog, with one evaluation a step, or TVD Runge–Kutta, with two or three.",
     .fallback = "leapfrog"},
    {{"leapfrog", IntegratorKind::leapfrog},
     {"rk2", IntegratorKind::runge_kutta_2},
     {"rk3", IntegratorKind::runge_kutta_3}}};

const Choice<Stepping> stepping{
    {.key = "time.stepping",
     .help = "Whether all particles share the shortest step, or each takes a power of two of it that suits it.",
     .fallback = "global"},
    {{"global", Stepping::global}, {"individual", Stepping::individual}}};

/// The end of a step that all particles share.
Stage shared_step(const Particles& particles, const Interval& interval) {
    // Two equal steps lead to an output, since a sliver would make the triggers of dissipation noisy.
    const double remaining = interval.end - interval.start;
    const double dt = remaining <= interval.limit * (1 + 1e-9) ? remaining : std::min(interval.limit, remaining / 2);
    return {.time = interval.start + dt,
            .since_evaluation = dt,
            .ends_step = true,
            .step = dt,
            .active = Subset(particles.size())};
}

class SharedLeapfrog final : public Integrator {
public:
    double step(Particles& particles, const Interval& interval, Dynamics& dynamics) override {
        Stage stage = shared_step(particles, interval);
        dynamics.drift(stage);
        dynamics.arrange(1, stage);
        leapfrog_.predict(particles, stage);
        dynamics.evaluate(stage);
        leapfrog_.correct(particles, stage);
        dynamics.finish_step(stage);
        return stage.step;
    }

private:
    Leapfrog leapfrog_;
};

/// The schemes of Shu & Osher (1988): each stage blends an Euler step with the state at the start.
class RungeKutta final : public Integrator {
public:
    explicit RungeKutta(std::vector<double> weights) : weights_(std::move(weights)) {}

    double step(Particles& particles, const Interval& interval, Dynamics& dynamics) override {
        Stage stage = shared_step(particles, interval);
        const double dt = stage.step;
        double share = 0;
        for (std::size_t k = 0; k < weights_.size(); ++k) {
            blend(particles, dt, weights_[k], k == 0);
            const double before = std::exchange(share, weights_[k] * (share + 1));
            stage.time = interval.start + share * dt;
            stage.since_evaluation = (share - before) * dt;
            stage.ends_step = k + 1 == weights_.size();
            if (stage.ends_step) dynamics.arrange(1, stage);
            dynamics.evaluate(stage);
        }
        dynamics.finish_step(stage);
        return dt;
    }

private:
    void blend(Particles& particles, double dt, double weight, bool is_first) {
        // Positions come first, since their rate is the velocity before its own update.
        std::vector<Particles::Evolved> fields{
            {&field::position, particles.has(field::motion) ? &field::motion : &field::velocity}};
        fields.insert(fields.end(), particles.evolved().begin(), particles.evolved().end());
        start_.resize(fields.size());
        for (std::size_t k = 0; k < fields.size(); ++k) {
            const std::span<double> value = particles.numbers(*fields[k].value);
            const std::span<const double> rate = particles.numbers(*fields[k].rate);
            start_[k].resize(value.size());
            parallel_for(value.size(), [=, start = start_[k].data()](std::size_t i) {
                if (is_first) start[i] = value[i];
                value[i] = start[i] + weight * (value[i] - start[i] + dt * rate[i]);
            });
        }
    }

    std::vector<double> weights_;             ///< of the Euler step in each stage
    std::vector<std::vector<double>> start_;  ///< each field at the start of the step
};

}  // namespace

IntegratorKind read_integrator(Parameters& parameters, bool particles_follow_gas) {
    const IntegratorKind kind = parameters.pick(integrator);
    if (kind == IntegratorKind::leapfrog && !particles_follow_gas) {
        parameters.refuse(integrator,
                          "\"leapfrog\" moves particles with the gas, and hydro.particle_motion does not; use \"rk2\"");
    }
    return kind;
}

Stepping read_stepping(Parameters& parameters, IntegratorKind integrator) {
    const Stepping kind = parameters.pick(stepping);
    if (kind == Stepping::individual && integrator != IntegratorKind::leapfrog) {
        parameters.refuse(stepping,
                          "\"individual\" needs time.integrator = \"leapfrog\", since the stages of Runge–Kutta "
                          "need all particles; choose that, or \"global\"");
    }
    return kind;
}

std::unique_ptr<Integrator> Integrator::make(IntegratorKind kind) {
    if (kind == IntegratorKind::runge_kutta_2) return std::make_unique<RungeKutta>(std::vector{1.0, 0.5});
    if (kind == IntegratorKind::runge_kutta_3) return std::make_unique<RungeKutta>(std::vector{1.0, 0.25, 2.0 / 3});
    return std::make_unique<SharedLeapfrog>();
}

}  // namespace periastron
