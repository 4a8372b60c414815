#include "hydro/thermodynamics.hpp"

#include "storage/archive.hpp"

namespace periastron {
namespace {

const Field<double> thermokinetic_energy{{"thermokinetic_energy", dimension::specific_energy}};
const Field<double> entropy{{"entropy"}};  ///< u / ρ^(Γ-1)
const Field<double> variable_rate{{"thermal_variable_rate"}};
const Field<double> log_density{{"log_density"}};  ///< evolved in place of ρ, which so stays positive

/// In a volume weight no pressure counts as less than this share of the largest.
constexpr double least_pressure = 1e-16;

}  // namespace

void Thermodynamics::declare(Particles& particles) const {
    const Scheme& scheme = context_.scheme;
    particles.add(field::pressure);
    if (scheme.volume_weight == VolumeWeight::pressure) particles.add(field::volume_weight);
    if (scheme.integrates_density) particles.evolve(log_density, field::compression);
    if (scheme.exchanges_mass()) particles.evolve(field::mass, field::mass_rate);
    if (eos_->is_barotropic()) return;
    if (scheme.energy_variable == EnergyVariable::internal) {
        particles.evolve(field::internal_energy, field::heating);
        return;
    }
    particles.add(field::heating);
    particles.evolve(scheme.energy_variable == EnergyVariable::entropy ? entropy : thermokinetic_energy, variable_rate);
    if (scheme.energy_variable == EnergyVariable::entropy) particles.add(field::compression);
}

void Thermodynamics::start(Particles& particles) {
    floor_energy_ += apply_floor(particles, "energy_floor");
    // A problem that knows its density has filled the field. Otherwise the first kernel sum starts the integration.
    const auto density = particles[field::density];
    const auto logarithm = particles.if_present(log_density);
    parallel_for(logarithm.size(), [&](std::size_t a) { logarithm[a] = std::log(density[a]); });
}

void Thermodynamics::write_variable(Particles& particles) const {
    const auto energy = particles[field::internal_energy];
    const auto velocity = particles[field::velocity];
    const auto density = particles[field::density];
    const auto total = particles.if_present(thermokinetic_energy);
    const auto adiabat = particles.if_present(entropy);
    const double exponent = eos_->gamma().value_or(0) - 1;
    parallel_for(total.size(), [&](std::size_t a) { total[a] = energy[a] + dot(velocity[a], velocity[a]) / 2; });
    parallel_for(adiabat.size(), [&](std::size_t a) { adiabat[a] = energy[a] / std::pow(density[a], exponent); });
}

void Thermodynamics::read_variable(Particles& particles) const {
    const auto energy = particles[field::internal_energy];
    const auto velocity = particles[field::velocity];
    const auto density = particles[field::density];
    const auto logarithm = particles.if_present(log_density);
    const auto total = particles.if_present(thermokinetic_energy);
    const auto adiabat = particles.if_present(entropy);
    const double exponent = eos_->gamma().value_or(0) - 1;
    parallel_for(logarithm.size(), [&](std::size_t a) { density[a] = std::exp(logarithm[a]); });
    parallel_for(total.size(), [&](std::size_t a) { energy[a] = total[a] - dot(velocity[a], velocity[a]) / 2; });
    parallel_for(adiabat.size(), [&](std::size_t a) { energy[a] = adiabat[a] * std::pow(density[a], exponent); });
}

double Thermodynamics::apply_floor(Particles& particles, const std::string& counter) const {
    const auto mass = particles[field::mass];
    const auto energy = particles[field::internal_energy];
    const double floor = context_.scheme.energy_floor;
    const auto count =
        parallel_sum(particles.size(), [&](std::size_t a) -> std::uint64_t { return energy[a] < floor; });
    if (count == 0) return 0;
    context_.ledger.count(counter, count);
    return parallel_sum(particles.size(), [&](std::size_t a) {
        const double before = std::exchange(energy[a], std::max(energy[a], floor));
        return mass[a] * (energy[a] - before);
    });
}

void Thermodynamics::evaluate_matter(Particles& particles) const {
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

void Thermodynamics::weigh_by_pressure(Particles& particles) const {
    const auto pressure = particles[field::pressure];
    const auto weight = particles[field::volume_weight];
    const double largest = parallel_max(particles.size(), 0.0, [&](std::size_t a) { return pressure[a]; });
    const auto weigh = [&](std::size_t a) -> std::uint64_t {
        const double share = largest > 0 ? pressure[a] / largest : 1;
        weight[a] = std::pow(std::max(share, least_pressure), context_.scheme.volume_exponent);
        return share < least_pressure;
    };
    context_.ledger.count("volume_weight_floor", parallel_sum(particles.size(), weigh));
}

void Thermodynamics::before_density(Particles& particles, const Stage& stage) const {
    const Scheme& scheme = context_.scheme;
    if (scheme.energy_variable != EnergyVariable::internal) {
        for (const auto* rate : {&field::heating, &field::compression})
            std::ranges::fill(particles.if_present(*rate), 0);
    }
    const bool weighs = scheme.volume_weight == VolumeWeight::pressure;
    if (weighs || scheme.energy_variable == EnergyVariable::entropy) {
        // These need a density before the new one exists, so the old one is moved on with the support.
        const auto density = particles[field::density];
        const auto rate = particles[field::support_rate];
        const double factor = -scheme.dimensions() * stage.since_evaluation;
        parallel_for(particles.size(),
                     [&](std::size_t a) { density[a] *= 1 + std::clamp(factor * rate[a], -0.5, 0.5); });
    }
    if (!stage.is_start()) read_variable(particles);
    apply_floor(particles, "energy_floor_within_step");
    if (!weighs) return;
    if (!stage.is_start()) evaluate_matter(particles);
    weigh_by_pressure(particles);
}

void Thermodynamics::after_density(Particles& particles, const Stage& stage) const {
    const Scheme& scheme = context_.scheme;
    if (stage.is_start()) {
        const auto density = particles[field::density];
        const auto logarithm = particles.if_present(log_density);
        parallel_for(logarithm.size(), [&](std::size_t a) {
            if (!std::isfinite(logarithm[a])) logarithm[a] = std::log(density[a]);
            density[a] = std::exp(logarithm[a]);
        });
        write_variable(particles);
    } else if (scheme.integrates_density || scheme.energy_variable == EnergyVariable::entropy) {
        read_variable(particles);
        apply_floor(particles, "energy_floor_within_step");
    }
    evaluate_matter(particles);
}

void Thermodynamics::finish_rates(Particles& particles) const {
    const auto mass = particles[field::mass];
    const auto mass_rate = particles.if_present(field::mass_rate);
    const auto compression = particles.if_present(field::compression);
    if (!compression.empty())
        parallel_for(mass_rate.size(), [&](std::size_t a) { compression[a] += mass_rate[a] / mass[a]; });
    if (!particles.has(variable_rate)) return;

    const auto rate = particles[variable_rate];
    const auto heating = particles[field::heating];
    if (particles.has(thermokinetic_energy)) {
        const auto velocity = particles[field::velocity];
        const auto acceleration = particles[field::acceleration];
        parallel_for(rate.size(), [&](std::size_t a) { rate[a] = heating[a] + dot(velocity[a], acceleration[a]); });
        return;
    }
    const auto density = particles[field::density];
    const auto pressure = particles[field::pressure];
    const double exponent = eos_->gamma().value_or(0) - 1;
    parallel_for(rate.size(), [&](std::size_t a) {
        rate[a] = (heating[a] - pressure[a] / density[a] * compression[a]) / std::pow(density[a], exponent);
    });
}

void Thermodynamics::finish_step(Particles& particles) {
    if (eos_->is_barotropic() && !context_.scheme.integrates_density) return;
    read_variable(particles);
    if (const double added = apply_floor(particles, "energy_floor"); added > 0) {
        floor_energy_ += added;
        write_variable(particles);
    }
    evaluate_matter(particles);
}

void Thermodynamics::transfer(const Archive& archive) { archive("floor_energy", floor_energy_); }

void Thermodynamics::report(Diagnostics& row) const {
    if (!eos_->is_barotropic()) row["energy_from_floor"] = floor_energy_;
}

}  // namespace periastron
