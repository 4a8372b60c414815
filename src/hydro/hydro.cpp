#include "hydro/hydro.hpp"

#include "hydro/density.hpp"
#include "hydro/force.hpp"
#include "hydro/formulation.hpp"
#include "hydro/gradients.hpp"
#include "hydro/hessians.hpp"
#include "hydro/steering.hpp"
#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

const Field<double> support_change{{"support_change", dimension::velocity}};  ///< dH/dt, if H is evolved

/// A volume weight P^k depends on the density that it yields. At the start there is no earlier one to begin with.
constexpr int starting_weight_iterations = 8;

/// In that weight no pressure counts as less than this share of the largest.
constexpr double least_pressure_share = 1e-16;

double largest_pressure(const Particles& particles) {
    const auto pressure = particles[field::pressure];
    return greatest_of_all(particles.size(), [&](std::size_t a) { return pressure[a]; });
}

template <class Scalar>
class Hydro final : public Module {
public:
    Hydro(const HydroContext& context, std::unique_ptr<Thermodynamics> gas)
        : context_(context),
          thermodynamics_(std::move(gas)),
          density_(context),
          gradients_(context),
          steering_(context) {
        if (GradientPass<Scalar>::is_needed(context.scheme) ||
            context.scheme.reconstruction == Reconstruction::quadratic)
            context.domain.keep_lists();
    }

    [[nodiscard]] std::string name() const override { return "hydrodynamics"; }

    void declare(Particles& particles) override {
        density_.declare(particles);
        thermodynamics_->declare(particles);
        steering_.declare(particles);
        if (context_.scheme.volume_weight == VolumeWeight::pressure) particles.add(field::volume_weight);
        if (context_.scheme.corrects_virial) particles.add(field::virial_correction);
        if (context_.scheme.support_rule == SupportRule::evolved) particles.evolve(field::support, support_change);
        if (context_.scheme.riemann.motion != ParticleMotion::lagrangian) particles.add(field::motion);
    }

    void start(Particles& particles) override {
        std::ranges::fill(particles.if_present(field::alpha), context_.scheme.dissipation.alpha_start);
        thermodynamics_->start(particles);
    }

    void begin_substeps(const Particles& particles) override {
        if (particles.has(field::volume_weight)) largest_pressure_ = largest_pressure(particles);
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        const Scheme& scheme = context_.scheme;
        Ledger& ledger = context_.ledger;
        if (holds_pair_forces(particles, stage)) return reuse_sums(particles, stage);
        find_state(particles, stage);
        context_.domain.refresh(particles);
        ledger.timed("force", [&] { pack_gas(context_, particles, rows_.gas); });
        if (GradientPass<Scalar>::is_needed(scheme))
            ledger.timed("gradients", [&] { gradients_.run(particles, rows_); });
        if (scheme.reconstruction == Reconstruction::quadratic)
            ledger.timed("gradients", [&] { find_hessians(context_, rows_); });
        if (!stage.is_within_step()) ledger.timed("steering", [&] { steering_.run(particles, stage); });
        ledger.timed("force", [&] {
            pack_alpha(context_, particles, rows_.gas);
            rows_.share(context_.domain);
            if (scheme.heats_by_density) pack_summed_faces(context_, particles, rows_.summed_faces);
            if (scheme.speed_of_light) pack_boosts(context_, particles, rows_);
            courant_step_ = scheme.flux != Flux::viscosity ? add_riemann_forces(context_, rows_, particles)
                            : scheme.speed_of_light        ? add_relativistic_forces(context_, rows_, particles)
                                                           : add_viscous_forces(context_, rows_, particles);
        });
        set_geometric_rates(particles, stage.active);
        if (particles.has(field::pair_force))
            std::ranges::copy(particles[field::acceleration], particles[field::pair_force].begin());
    }

    void finish_rates(Particles& particles, const Stage& stage) override {
        context_.ledger.timed("thermodynamics", [&] { thermodynamics_->finish_rates(particles, stage.active); });
    }

    void finish_step(Particles& particles, const Stage& stage) override {
        context_.ledger.timed("thermodynamics", [&] { thermodynamics_->finish_step(particles, stage); });
    }

    [[nodiscard]] double step_limit() const override { return courant_step_; }

    void transfer(const Archive& archive) override {
        courant_step_ = ranks::least(courant_step_);
        archive("courant_step", courant_step_);
        archive("floor_energy", thermodynamics_->floor_energy);
        rows_.transfer(archive, context_.domain, context_.scheme.reconstruction == Reconstruction::quadratic);
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        if (particles.has(field::heating)) row["energy_from_floor"] = thermodynamics_->floor_energy;
    }

private:
    void reuse_sums(Particles& particles, const Stage& stage) {
        context_.ledger.timed("thermodynamics", [&] {
            extrapolate(particles, stage);
            thermodynamics_->after_density(particles, stage);
        });
        std::ranges::copy(particles[field::pair_force], particles[field::acceleration].begin());
        set_geometric_rates(particles, stage.active);
    }

    /// Supports, densities and pressures.
    void find_state(Particles& particles, const Stage& stage) {
        const Scheme& scheme = context_.scheme;
        if (scheme.energy_variable != EnergyVariable::internal) {
            for (const auto* rate : {&field::heating, &field::compression})
                stage.active.fill(particles.if_present(*rate), 0);
        }
        const bool iterates = stage.is_start() && scheme.volume_weight == VolumeWeight::pressure;
        for (int round = 0; round < (iterates ? starting_weight_iterations : 1); ++round) {
            context_.ledger.timed("thermodynamics", [&] {
                extrapolate(particles, stage);
                thermodynamics_->before_density(particles, stage);
                if (scheme.volume_weight == VolumeWeight::pressure) weigh_by_pressure(particles, stage);
            });
            density_.run(particles, stage.active, rows_, stage.is_start());
            context_.ledger.timed("thermodynamics", [&] { thermodynamics_->after_density(particles, stage); });
        }
    }

    void weigh_by_pressure(Particles& particles, const Stage& stage) {
        const auto pressure = particles[field::pressure];
        const auto weight = particles[field::volume_weight];
        if (!stage.is_substep) largest_pressure_ = largest_pressure(particles);
        const auto weigh = [&](std::size_t a) -> std::uint64_t {
            const double share = largest_pressure_ > 0 ? pressure[a] / largest_pressure_ : 1;
            weight[a] = std::pow(std::max(share, least_pressure_share), context_.scheme.volume_exponent);
            return share < least_pressure_share;
        };
        context_.ledger.count("volume_weight_floor", context_.domain.present().sum(weigh));
    }

    [[nodiscard]] bool particles_move() const { return context_.scheme.riemann.motion != ParticleMotion::eulerian; }

    /// Moves supports and densities on at their last rate. For an active particle that is only a first guess.
    void extrapolate(Particles& particles, const Stage& stage) const {
        const bool follows = context_.scheme.support_rule != SupportRule::evolved && particles_move();
        const int dimensions = context_.scheme.dimensions();
        const auto support = particles[field::support];
        const auto density = particles[summed_density(particles)];
        const auto rate = particles[field::support_rate];
        const Durations dt = stage.drifts(particles);
        context_.domain.present().for_each([=](std::size_t a) {
            const double growth = std::clamp(rate[a] * dt[a], -0.5, 0.5);
            const double factor = 1 + growth * (1 + growth / 2);
            if (follows) support[a] *= factor;
            density[a] /= cube_in(dimensions, factor);
        });
    }

    /// The rates of an evolved support, and of positions that do not follow the gas.
    void set_geometric_rates(Particles& particles, const Subset& active) const {
        const auto support = particles[field::support];
        const auto rate = particles[field::support_rate];
        const auto change = particles.if_present(support_change);
        if (!change.empty()) {
            // An integrated density would run to zero in a finite time, if the support did not keep pace with it.
            const auto compression = particles.if_present(field::compression);
            const bool follows_density = context_.scheme.integrates_density;
            const int dimensions = context_.scheme.dimensions();
            active.for_each([&](std::size_t a) {
                change[a] = support[a] * (follows_density ? -compression[a] / dimensions : rate[a]);
            });
        }
        if (!particles_move()) return;  // the motion stays zero

        const auto velocity = particles[field::velocity];
        const auto motion = particles.if_present(field::motion);
        const ActiveSet moving = context_.domain.moving();
        const double unit = context_.domain.scale().velocity;
        parallel_for(motion.size(), [&](std::size_t a) {
            motion[a] = velocity[a] + (moving.empty() ? unit : unit * moving[a]) * rows_.drift[a].value;
        });
    }

    HydroContext context_;
    std::unique_ptr<Thermodynamics> thermodynamics_;
    DensityPass<Scalar> density_;
    GradientPass<Scalar> gradients_;
    SteeringPass<Scalar> steering_;
    HydroRows<Scalar> rows_;
    double courant_step_ = 0;
    double largest_pressure_ = 0;  ///< when all particles were last level
};

}  // namespace

std::unique_ptr<Module> make_hydro(const HydroContext& context, std::unique_ptr<Thermodynamics> gas) {
    if (context.scheme.precision == Precision::mixed) return std::make_unique<Hydro<float>>(context, std::move(gas));
    return std::make_unique<Hydro<double>>(context, std::move(gas));
}

}  // namespace periastron
