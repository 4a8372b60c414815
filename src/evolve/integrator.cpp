#include "evolve/integrator.hpp"

#include "evolve/leapfrog.hpp"

namespace periastron {
namespace {

const Choice<IntegratorKind> integrator{
    {.key = "time.integrator",
     .help =
         "Kick-drift-kick leapfrog, with one evaluation a step; TVD Runge–Kutta, with two or three; or the classical "
         "one, with four.",
     .fallback = "leapfrog"},
    {{"leapfrog", IntegratorKind::leapfrog},
     {"rk2", IntegratorKind::runge_kutta_2},
     {"rk3", IntegratorKind::runge_kutta_3},
     {"rk4", IntegratorKind::runge_kutta_4}}};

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

/// As the drift of a leapfrog, its stages keep the forces between particles as they were. The rates at the end then
/// differ from those of the last stage by the change of those forces, which a kick makes up for.
class RungeKutta final : public Integrator {
public:
    RungeKutta(const RungeKuttaMethod& method, bool is_drift) : method_(method), is_drift_(is_drift) {}

    double step(Particles& particles, const Interval& interval, Dynamics& dynamics) override {
        Stage stage = shared_step(particles, interval);
        const double dt = stage.step;
        for (int k = 0; k < method_.stages(); ++k) {
            dynamics.advance(dt);
            take_stage(particles, dt, k);
            stage.time = interval.start + method_.time(k + 1) * dt;
            stage.since_evaluation = (method_.time(k + 1) - method_.time(k)) * dt;
            stage.ends_step = k + 1 == method_.stages();
            if (!stage.ends_step) dynamics.evaluate(stage);
        }
        dynamics.arrange(1, stage);
        if (is_drift_) keep_rates(particles);
        dynamics.evaluate(stage);
        if (is_drift_) kick(particles, dt);
        dynamics.finish_step(stage);
        return dt;
    }

private:
    void keep_rates(const Particles& particles) {
        for (std::size_t k = 0; k < particles.evolved().size(); ++k) {
            const std::span<const double> rate = particles.numbers(*particles.evolved()[k].rate);
            start_[k].assign(rate.begin(), rate.end());
        }
    }

    void kick(Particles& particles, double dt) const {
        for (std::size_t k = 0; k < particles.evolved().size(); ++k) {
            const std::span<double> value = particles.numbers(*particles.evolved()[k].value);
            const std::span<const double> rate = particles.numbers(*particles.evolved()[k].rate);
            parallel_for(value.size(),
                         [=, old = start_[k].data()](std::size_t i) { value[i] += dt / 2 * (rate[i] - old[i]); });
        }
    }

    void take_stage(Particles& particles, double dt, int stage) {
        // Positions come first, since their rate is the velocity before its own update.
        std::vector<Particles::Evolved> fields{
            {&field::position, particles.has(field::motion) ? &field::motion : &field::velocity}};
        fields.insert(fields.end(), particles.evolved().begin(), particles.evolved().end());
        start_.resize(fields.size());
        total_.resize(fields.size());
        const RungeKuttaMethod::Update update = method_.update(stage, dt);
        for (std::size_t k = 0; k < fields.size(); ++k) {
            const std::span<double> value = particles.numbers(*fields[k].value);
            const std::span<const double> rate = particles.numbers(*fields[k].rate);
            start_[k].resize(value.size());
            total_[k].resize(value.size());
            parallel_for(value.size(), [=, start = start_[k].data(), total = total_[k].data()](std::size_t i) {
                if (stage == 0) total[i] = start[i] = value[i];
                value[i] = update.next(start[i], total[i], rate[i]);
                total[i] += update.to_total * rate[i];
            });
        }
    }

    const RungeKuttaMethod& method_;
    bool is_drift_;
    std::vector<std::vector<double>> start_, total_;  ///< of each field
};

}  // namespace

const Parameter<std::string>& parameter::time_integrator = integrator;

const RungeKuttaMethod& method_of(IntegratorKind kind) {
    return RungeKuttaMethod::of_order(kind == IntegratorKind::runge_kutta_2   ? 2
                                      : kind == IntegratorKind::runge_kutta_3 ? 3
                                                                              : 4);
}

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

std::unique_ptr<Integrator> Integrator::make(IntegratorKind kind, const RungeKuttaMethod* drift) {
    if (kind != IntegratorKind::leapfrog) return std::make_unique<RungeKutta>(method_of(kind), false);
    if (drift != nullptr) return std::make_unique<RungeKutta>(*drift, true);
    return std::make_unique<SharedLeapfrog>();
}

}  // namespace periastron
