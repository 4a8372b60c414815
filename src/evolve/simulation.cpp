#include "evolve/simulation.hpp"

#include <cmath>

#include "analysis/conserved.hpp"
#include "base/error.hpp"
#include "hydro/hydro.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
constexpr double starting_steps = 16;

}  // namespace

Simulation::Simulation(Physics physics)
    : physics_(std::move(physics)), domain_(physics_.box, ledger_), integrator_(Integrator::make(physics_.integrator)) {
    const Scheme& scheme = physics_.scheme;
    add(make_hydro({scheme, domain_, ledger_}, physics_.eos));
    if (physics_.gravity) add(make_self_gravity(*physics_.gravity, scheme.kernel, scheme.precision, domain_, ledger_));
    if (physics_.uniform_gravity) add(make_uniform_gravity(*physics_.uniform_gravity));
    if (physics_.radiation_reaction) add(make_radiation_reaction(*physics_.radiation_reaction));
    if (physics_.observer) add(make_strain_recorder(*physics_.observer));
}

void Simulation::declare_fields() {
    particles_.evolve(field::velocity, field::acceleration);
    for (const auto& module : modules_) module->declare(particles_);
}

void Simulation::start(Particles particles) {
    particles_ = std::move(particles);
    declare_fields();
    domain_.start(particles_, physics_.scheme.neighbours);
    for (const auto& module : modules_) module->start(particles_);
    // The first evaluation finds the true supports, and only with those can the particles be grouped well.
    evaluate({});
    domain_.hold_at_fixed_walls(particles_);
    domain_.sort(particles_);
    ledger_.fallbacks.clear();
    evaluate({});
    ledger_.seconds.clear();
}

void Simulation::require_finite(const FieldInfo& field, const std::string& stage) const {
    const std::span<const double> numbers = particles_.numbers(field);
    const std::size_t first =
        parallel_min(numbers.size(), none, [=](std::size_t i) { return std::isfinite(numbers[i]) ? none : i; });
    if (first == none) return;
    const std::size_t a = first / (numbers.size() / particles_.size());
    const Vec3d& position = particles_[field::position][a];
    throw SimulationError("the {} of particle {} at ({:g}, {:g}, {:g}) became {} in the {} of step {}, at t = {:g}",
                          field.name, particles_[field::id][a], position.x, position.y, position.z, numbers[first],
                          stage, steps_ + 1, time_);
}

void Simulation::evaluate(const Stage& stage) {
    for (const auto& [value, rate] : particles_.evolved()) {
        const std::span<double> numbers = particles_.numbers(*rate);
        parallel_for(numbers.size(), [=](std::size_t i) { numbers[i] = 0; });
    }
    for (const auto& module : modules_) {
        module->add_rates(particles_, stage);
        for (const auto& [value, rate] : particles_.evolved()) require_finite(*rate, module->name());
    }

    require_finite(field::density, "hydrodynamics");
    for (const auto& module : modules_) module->finish_rates(particles_);

    const ActiveSet moving = domain_.moving();
    if (moving.empty()) return;
    for (const auto& [value, rate] : particles_.evolved()) {
        const std::span<double> numbers = particles_.numbers(*rate);
        const std::size_t components = numbers.size() / moving.size();
        parallel_for(numbers.size(), [=](std::size_t i) { numbers[i] *= moving[i / components]; });
    }
}

double Simulation::step_limit() const {
    const auto support = particles_[field::support];
    const auto acceleration = particles_[field::acceleration];
    const double fastest = parallel_max(particles_.size(), 0.0, [=](std::size_t a) {
        return dot(acceleration[a], acceleration[a]) / square(support[a]);
    });
    double limit = physics_.acceleration_factor * std::sqrt(physics_.scheme.kernel.resolution() / std::sqrt(fastest));
    for (const auto& module : modules_) limit = std::min(limit, module->step_limit());
    return limit;
}

void Simulation::step(double until) {
    const Stopwatch watch;
    // A run starts gently, since its initial state is often far from balance and the first steps' errors would stay.
    const double limit =
        std::min(step_limit() * std::min(1.0, static_cast<double>(steps_ + 1) / starting_steps), physics_.longest_step);
    const double remaining = until - time_;
    // Two equal steps lead to an output, since a sliver would make the triggers of dissipation noisy.
    const bool arrives = remaining <= limit * (1 + 1e-9);
    const double dt = arrives ? remaining : std::min(limit, remaining / 2);
    if (!(time_ + dt > time_)) {
        throw SimulationError("the step has shrunk to {:g} in step {}, too little to advance t = {:g}", dt, steps_ + 1,
                              time_);
    }
    const double end = arrives ? until : time_ + dt;

    double evaluated = 0;
    const auto evaluate_at = [&](double share, double completed_step) {
        evaluate({time_ + share * dt, (share - std::exchange(evaluated, share)) * dt, completed_step});
    };
    integrator_->step(particles_, dt,
                      {.evaluate_within = [&](double share) { evaluate_at(share, 0); },
                       .arrange =
                           [&] {
                               require_finite(field::position, "drift");
                               domain_.arrange(particles_);
                           },
                       .evaluate_at_end = [&] { evaluate_at(1, dt); }});
    for (const auto& module : modules_) module->finish_step(particles_, dt);

    time_ = end;
    dt_ = dt;
    ++steps_;
    stepping_seconds_ += watch.seconds();
}

void Simulation::advance_to(double until) {
    while (time_ < until) step(until);
}

Diagnostics Simulation::diagnostics() const {
    Diagnostics row;
    row["step"] = static_cast<double>(steps_);
    row["time"] = time_;
    row["dt"] = dt_;
    report_conserved(particles_, row);
    for (const auto& module : modules_) module->report(particles_, row);
    return row;
}

void Simulation::transfer(const Archive& archive) {
    if (archive.restoring()) declare_fields();
    const Archive own = archive.section("Simulation");
    own("time", time_);
    own("dt", dt_);
    own("steps", steps_);
    own("stepping_seconds", stepping_seconds_);
    own("phase_seconds", ledger_.seconds);
    own("fallbacks", ledger_.fallbacks);
    own("mean_neighbours", ledger_.mean_neighbours);
    own("lane_use", ledger_.lane_use);
    particles_.transfer(archive.section("Particles"));
    domain_.transfer(archive.section("Domain"), particles_);
    for (const auto& module : modules_) module->transfer(archive.section("Modules").section(module->name()));
}

}  // namespace periastron
