#include "hydro/thermodynamics.hpp"

#include "ranks/sums.hpp"

namespace periastron {
namespace {

const Field<double> log_density{{"log_density"}};  ///< evolved in place of ρ, which so stays positive

/// The fields between which the evolved variables are converted. Those that a scheme does not evolve are empty.
struct Variables {
    Particles& particles;
    double exponent;  ///< Γ - 1
    std::span<double> energy = particles[field::internal_energy];
    std::span<double> density = particles[field::density];
    std::span<const Vec3d> velocity = particles[field::velocity];
    std::span<double> logarithm = particles.if_present(log_density);
    std::span<double> total = particles.if_present(field::thermokinetic_energy);
    std::span<double> adiabat = particles.if_present(field::entropy);
    std::span<double> heat = particles.if_present(field::heat);

    [[nodiscard]] double kinetic(std::size_t a) const { return dot(velocity[a], velocity[a]) / 2; }
    [[nodiscard]] double energy_per_entropy(std::size_t a) const { return std::pow(density[a], exponent); }
};

class NewtonianGas final : public Thermodynamics {
public:
    NewtonianGas(const HydroContext& context, std::shared_ptr<const EquationOfState> eos)
        : context_(context), eos_(std::move(eos)) {}

    void declare(Particles& particles) override;
    void start(Particles& particles) override;
    void before_density(Particles& particles, const Stage& stage) override;
    void after_density(Particles& particles, const Stage& stage) override;
    void finish_rates(Particles& particles, const Subset& active) const override;
    void finish_step(Particles& particles, const Stage& stage) override;
    void adopt(Particles& particles, const Subset& active) override {
        write_variable(particles, active);
        evaluate_matter(particles, active);
    }

private:
    /// Sets the evolved variable from the internal energy, or the other way round.
    void write_variable(Particles& particles, const Subset& subset) const;
    void read_variable(Particles& particles, const Subset& subset) const;
    /// Returns the energy that the floor adds on all ranks.
    double apply_floor(Particles& particles, const Subset& subset, const std::string& counter) const;
    void evaluate_matter(Particles& particles, const Subset& subset) const;

    HydroContext context_;
    std::shared_ptr<const EquationOfState> eos_;
    bool starts_from_heat_ = false;
};

void NewtonianGas::declare(Particles& particles) {
    const Scheme& scheme = context_.scheme;
    if (scheme.energy_variable != EnergyVariable::heat) particles.remove(field::heat);
    starts_from_heat_ = particles.has(field::heat);
    particles.add(field::pressure);
    if (eos_->hot() != nullptr) particles.add(field::temperature);
    if (scheme.integrates_density) particles.evolve(log_density, field::compression);
    if (scheme.exchanges_mass()) particles.evolve(field::mass, field::mass_rate);
    if (eos_->is_barotropic()) return;
    if (scheme.energy_variable == EnergyVariable::internal) {
        particles.evolve(field::internal_energy, field::heating);
        return;
    }
    particles.add(field::heating);
    if (scheme.energy_variable == EnergyVariable::thermokinetic) {
        particles.evolve(field::thermokinetic_energy, field::thermal_variable_rate);
        return;
    }
    particles.evolve(scheme.energy_variable == EnergyVariable::entropy ? field::entropy : field::heat,
                     field::thermal_variable_rate);
    particles.add(field::compression);
}

void NewtonianGas::start(Particles& particles) {
    floor_energy += apply_floor(particles, Subset(particles.size()), "energy_floor");
    // A problem that knows its density has filled the field. Otherwise the first kernel sum starts the integration.
    const auto density = particles[field::density];
    const auto logarithm = particles.if_present(log_density);
    parallel_for(logarithm.size(), [&](std::size_t a) { logarithm[a] = std::log(density[a]); });
}

void NewtonianGas::write_variable(Particles& particles, const Subset& subset) const {
    const Variables v{particles, eos_->gamma().value_or(0) - 1};
    if (!v.total.empty()) subset.for_each([&](std::size_t a) { v.total[a] = v.energy[a] + v.kinetic(a); });
    if (!v.adiabat.empty())
        subset.for_each([&](std::size_t a) { v.adiabat[a] = v.energy[a] / v.energy_per_entropy(a); });
    if (!v.heat.empty())
        for_each_cold_state(*eos_, particles, subset,
                            [&](std::size_t a, double cold, double) { v.heat[a] = v.energy[a] - cold; });
}

void NewtonianGas::read_variable(Particles& particles, const Subset& subset) const {
    const Variables v{particles, eos_->gamma().value_or(0) - 1};
    if (!v.logarithm.empty()) subset.for_each([&](std::size_t a) { v.density[a] = std::exp(v.logarithm[a]); });
    if (!v.total.empty()) subset.for_each([&](std::size_t a) { v.energy[a] = v.total[a] - v.kinetic(a); });
    if (!v.adiabat.empty())
        subset.for_each([&](std::size_t a) { v.energy[a] = v.adiabat[a] * v.energy_per_entropy(a); });
    if (!v.heat.empty())
        for_each_cold_state(*eos_, particles, subset,
                            [&](std::size_t a, double cold, double) { v.energy[a] = std::max(cold + v.heat[a], 0.0); });
}

double NewtonianGas::apply_floor(Particles& particles, const Subset& subset, const std::string& counter) const {
    const auto mass = particles[field::mass];
    const auto energy = particles[field::internal_energy];
    const double floor = context_.scheme.energy_floor;
    const auto count = subset.sum([&](std::size_t a) -> std::uint64_t { return energy[a] < floor; });
    if (!ranks::any(count > 0)) return 0;
    context_.ledger.count(counter, count);
    const double added = sum_of_all(subset, [&](std::size_t a) { return mass[a] * std::max(floor - energy[a], 0.0); });
    subset.for_each([&](std::size_t a) { energy[a] = std::max(energy[a], floor); });
    return added;
}

void NewtonianGas::evaluate_matter(Particles& particles, const Subset& subset) const {
    std::vector<Lapses> lapses(subset.blocks().size());
    parallel_tasks(lapses.size(),
                   [&](std::size_t i) { lapses[i] = eos_->evaluate(Matter::of(particles, subset.blocks()[i])); });
    for (const auto [below_cold, beyond_table, sound_limited] : lapses) {
        if (below_cold > 0) context_.ledger.count("energy_below_cold", below_cold);
        if (beyond_table > 0) context_.ledger.count("density_beyond_table", beyond_table);
        if (sound_limited > 0) context_.ledger.count("table_sound_speed_limited", sound_limited);
    }
}

void NewtonianGas::before_density(Particles& particles, const Stage& stage) {
    const Scheme& scheme = context_.scheme;
    const bool evolves_internal_energy = scheme.energy_variable == EnergyVariable::internal;
    if (!stage.is_start()) read_variable(particles, context_.domain.present());
    apply_floor(particles, stage.active, "energy_floor_within_step");
    // An active particle's step starts again from the values without the floor, but a resting one's goes on.
    const double added = apply_floor(particles, stage.resting, "energy_floor_within_step");
    if (evolves_internal_energy) floor_energy += added;
    evaluate_matter(particles, stage.resting);
    if (scheme.volume_weight == VolumeWeight::pressure && !stage.is_start()) evaluate_matter(particles, stage.active);
}

void NewtonianGas::after_density(Particles& particles, const Stage& stage) {
    const Scheme& scheme = context_.scheme;
    if (stage.is_start()) {
        const auto density = particles[field::density];
        const auto logarithm = particles.if_present(log_density);
        parallel_for(logarithm.size(), [&](std::size_t a) {
            if (!std::isfinite(logarithm[a])) logarithm[a] = std::log(density[a]);
            density[a] = std::exp(logarithm[a]);
        });
        starts_from_heat_ ? read_variable(particles, stage.active) : write_variable(particles, stage.active);
    } else if (scheme.integrates_density || particles.has(field::entropy) || particles.has(field::heat)) {
        read_variable(particles, stage.active);
        apply_floor(particles, stage.active, "energy_floor_within_step");
    }
    evaluate_matter(particles, stage.active);
}

void NewtonianGas::finish_rates(Particles& particles, const Subset& active) const {
    const auto mass = particles[field::mass];
    const auto mass_rate = particles.if_present(field::mass_rate);
    const auto compression = particles.if_present(field::compression);
    if (!compression.empty() && !mass_rate.empty())
        active.for_each([&](std::size_t a) { compression[a] += mass_rate[a] / mass[a]; });
    if (!particles.has(field::thermal_variable_rate)) return;

    const Variables v{particles, eos_->gamma().value_or(0) - 1};
    const auto rate = particles[field::thermal_variable_rate];
    const auto heating = particles[field::heating];
    const auto acceleration = particles[field::acceleration];
    const auto pressure = particles[field::pressure];
    if (!v.heat.empty()) {
        return for_each_cold_state(*eos_, particles, active, [&](std::size_t a, double, double cold_pressure) {
            rate[a] = heating[a] - cold_pressure / v.density[a] * compression[a];
        });
    }
    active.for_each([&](std::size_t a) {
        rate[a] = v.total.empty() ? (heating[a] - pressure[a] / v.density[a] * compression[a]) / v.energy_per_entropy(a)
                                  : heating[a] + dot(v.velocity[a], acceleration[a]);
    });
}

void NewtonianGas::finish_step(Particles& particles, const Stage& stage) {
    const Subset& active = stage.active;
    if (eos_->is_barotropic() && !context_.scheme.integrates_density) return;
    read_variable(particles, active);
    if (const double added = apply_floor(particles, active, "energy_floor"); added > 0) {
        floor_energy += added;
        write_variable(particles, active);
    }
    evaluate_matter(particles, active);
}

}  // namespace

std::unique_ptr<Thermodynamics> make_newtonian_gas(const HydroContext& context,
                                                   std::shared_ptr<const EquationOfState> eos) {
    return std::make_unique<NewtonianGas>(context, std::move(eos));
}

}  // namespace periastron
