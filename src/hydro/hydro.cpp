#include "hydro/hydro.hpp"

#include "hydro/density.hpp"
#include "hydro/force.hpp"
#include "hydro/steering.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

template <class Scalar>
class Hydro final : public Module {
public:
    Hydro(const HydroContext& context, std::shared_ptr<const EquationOfState> eos)
        : context_(context), eos_(std::move(eos)), density_(context), force_(context) {}

    [[nodiscard]] std::string name() const override { return "hydrodynamics"; }

    void declare(Particles& particles) override {
        for (const FieldInfo* own :
             {&field::support, &field::support_rate, &field::density, &field::pressure, &field::sound_speed,
              &field::alpha, &field::divergence, &field::past_divergence, &field::shock_indicator}) {
            particles.add(*own);
        }
        if (context_.scheme.support_rule == SupportRule::density) particles.add(field::grad_h);
        if (!eos_->is_barotropic()) particles.evolve(field::internal_energy, field::heating);
    }

    void start(Particles& particles) override {
        std::ranges::fill(particles[field::alpha], context_.scheme.dissipation.alpha_start);
        apply_energy_floor(particles);
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        Domain& domain = context_.domain;
        Ledger& ledger = context_.ledger;
        ledger.timed("thermodynamics", [&] { predict(particles, stage.since_evaluation); });
        density_.run(particles, slopes_);
        ledger.timed("thermodynamics", [&] {
            evaluate_matter(particles);
            if (!stage.is_within_step()) {
                steer_viscosity(context_.scheme.dissipation, particles, stage.completed_step);
            }
        });
        domain.refresh(particles);
        ledger.timed("force", [&] {
            if (!slopes_.empty()) {
                domain.make_room(slopes_);
                domain.ghosts().fill(slopes_);
            }
            courant_step_ = force_.run(particles, slopes_);
        });
    }

    void finish_step(Particles& particles, double /*dt*/) override {
        if (eos_->is_barotropic()) return;
        context_.ledger.timed("thermodynamics", [&] {
            apply_energy_floor(particles);
            evaluate_matter(particles);
        });
    }

    [[nodiscard]] double step_limit() const override { return courant_step_; }

    void transfer(const Archive& archive) override {
        archive("courant_step", courant_step_);
        archive("floor_energy", floor_energy_);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        if (!eos_->is_barotropic()) row["energy_from_floor"] = floor_energy_;
    }

private:
    /// Moves the supports on as guesses, and keeps an energy that was only extrapolated above the floor.
    void predict(Particles& particles, double dt) const {
        const auto support = particles[field::support];
        const auto rate = particles[field::support_rate];
        const ActiveSet moving = context_.domain.moving();
        const auto energy = particles[field::internal_energy];
        const double floor = context_.scheme.energy_floor;
        const auto advance = [&](std::size_t a) -> std::uint64_t {
            const double growth = moving.empty() || moving[a] != 0 ? std::clamp(rate[a] * dt, -0.5, 0.5) : 0;
            support[a] *= 1 + growth * (1 + growth / 2);
            return std::exchange(energy[a], std::max(energy[a], floor)) < floor ? 1 : 0;
        };
        context_.ledger.count("energy_floor_within_step", parallel_sum(particles.size(), advance));
    }

    void apply_energy_floor(Particles& particles) {
        const auto mass = particles[field::mass];
        const auto energy = particles[field::internal_energy];
        const double floor = context_.scheme.energy_floor;
        const auto count =
            parallel_sum(particles.size(), [&](std::size_t a) -> std::uint64_t { return energy[a] < floor; });
        if (count == 0) return;
        context_.ledger.count("energy_floor", count);
        floor_energy_ += parallel_sum(particles.size(), [&](std::size_t a) {
            const double before = std::exchange(energy[a], std::max(energy[a], floor));
            return mass[a] * (energy[a] - before);
        });
    }

    void evaluate_matter(Particles& particles) const {
        constexpr std::size_t block = 2048;
        const Matter all{particles[field::density], particles[field::internal_energy], particles[field::pressure],
                         particles[field::sound_speed]};
        parallel_tasks((particles.size() + block - 1) / block, [&](std::size_t i) {
            const auto part = [&](auto values) {
                return values.subspan(i * block, std::min(block, values.size() - i * block));
            };
            eos_->evaluate({part(all.density), part(all.internal_energy), part(all.pressure), part(all.sound_speed)});
        });
    }

    HydroContext context_;
    std::shared_ptr<const EquationOfState> eos_;
    DensityPass<Scalar> density_;
    ForcePass<Scalar> force_;
    std::vector<Slopes<Scalar>> slopes_;
    double courant_step_ = 0;
    double floor_energy_ = 0;
};

}  // namespace

std::unique_ptr<Module> make_hydro(const HydroContext& context, std::shared_ptr<const EquationOfState> eos) {
    if (context.scheme.precision == Precision::mixed) return std::make_unique<Hydro<float>>(context, std::move(eos));
    return std::make_unique<Hydro<double>>(context, std::move(eos));
}

}  // namespace periastron
