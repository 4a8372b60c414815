#include "microphysics/burning.hpp"

#include "base/console.hpp"
#include "microphysics/proper_steps.hpp"
#include "ranks/sums.hpp"

namespace periastron {
namespace {

const Field<double> nuclear_power{{"nuclear_power",
                                   {0, 2, -3},
                                   "NuclearPowers",
                                   "",
                                   "The energy per mass and time that burning freed in the last step."}};

/// Zones differ a thousandfold in cost, so threads take a few at a time; enough to keep the lanes full.
constexpr std::size_t zones_in_task = 192;

struct Fuel {
    ByIsotope<std::span<double>> fractions;

    explicit Fuel(Particles& particles) {
        for (int i = 0; i < isotope_count; ++i) fractions[i] = particles[field::mass_fraction(i)];
    }
    [[nodiscard]] ByIsotope<double> of(std::size_t a) const {
        ByIsotope<double> own;
        for (int i = 0; i < isotope_count; ++i) own[i] = fractions[i][a];
        return own;
    }
    void set(std::size_t a, const ByIsotope<double>& own) const {
        for (int i = 0; i < isotope_count; ++i) fractions[i][a] = own[i];
    }
};

class NuclearBurning final : public Module {
public:
    NuclearBurning(Burning settings, const HydroContext& context, Thermodynamics& gas)
        : settings_(std::move(settings)), context_(context), gas_(gas) {}

    [[nodiscard]] std::string name() const override { return "burning"; }

    void declare(Particles& particles) override {
        add_composition(particles, *settings_.burner.matter);
        particles.add(nuclear_power);
    }

    void start(Particles& particles) override {
        const Fuel fuel(particles);
        const auto mass_number = particles[field::mass_number];
        const auto complete = [&](std::size_t a) -> std::uint64_t {
            ByIsotope<double> own = fuel.of(a);
            const double total = std::accumulate(own.begin(), own.end(), 0.0);
            for (double& each : own) each /= total;
            fuel.set(a, total > 0 ? own : fractions_with(mass_number[a]));
            mass_number[a] = mean_mass_number(fuel.of(a));
            return total > 0 ? 0 : 1;
        };
        if (const std::uint64_t count = ranks::total(Subset(particles.size()).sum(complete)); count > 0) {
            tell(fmt::format(
                "note: {} particles have no mass fractions, and are made of the two isotopes on either side "
                "of their mean mass number",
                count));
        }
    }

    void finish_step(Particles& particles, const Stage& stage) override {
        context_.ledger.timed("burning", [&] {
            burn(particles, stage, burning_particles(particles, stage.active));
            gas_.adopt(particles, stage.active);
            limit_steps(particles, stage.active);
            const auto mass = particles[field::mass];
            const auto power = particles[nuclear_power];
            const Durations steps = stage.steps(particles);
            energy_ += sum_of_all(stage.active, [&](std::size_t a) { return mass[a] * power[a] * steps[a]; });
        });
    }

    [[nodiscard]] double step_limit() const override { return step_; }

    void transfer(const Archive& archive) override {
        step_ = ranks::least(step_);
        archive("step", step_);
        archive("energy", energy_);
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        row["energy_from_burning"] = energy_;
        const auto mass = particles[field::mass];
        for (int i = 0; i < isotope_count; ++i) {
            const auto fraction = particles[field::mass_fraction(i)];
            row[fmt::format("mass_{}", isotopes[i].name)] =
                sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * fraction[a]; });
        }
    }

private:
    [[nodiscard]] std::vector<std::uint32_t> burning_particles(const Particles& particles, const Subset& active) const {
        const auto temperature = particles[field::temperature];
        const auto support = particles[field::support];
        const auto expansion = particles[field::support_rate];
        const auto sound_speed = crossing_speed(particles);
        const double threshold = settings_.limiter == BurningLimiter::shock
                                     ? settings_.limiter_level / context_.scheme.dimensions()
                                     : Range{}.high;
        std::vector<std::uint32_t> chosen;
        std::uint64_t waiting = 0;
        for (const Block& block : active.blocks()) {
            for (std::uint32_t a = block.begin; a < block.end; ++a) {
                if (temperature[a] < settings_.least_temperature) continue;
                if (-expansion[a] * support[a] > threshold * sound_speed[a]) {
                    ++waiting;
                } else {
                    chosen.push_back(a);
                }
            }
        }
        context_.ledger.count("burning_limited", waiting);
        return chosen;
    }

    void burn(Particles& particles, const Stage& stage, std::span<const std::uint32_t> chosen) const {
        const Helmholtz& matter = *settings_.burner.matter;
        const Fuel fuel(particles);
        const auto density = particles[field::density];
        const auto energy = particles[field::internal_energy];
        const auto electrons = particles[field::electron_fraction];
        const auto mass_number = particles[field::mass_number];
        const auto temperature = particles[field::temperature];
        const auto sound_speed = particles[field::sound_speed];
        const auto support = particles[field::support];
        const auto power = particles[nuclear_power];
        const Durations steps = stage.steps(particles);
        const ProperSteps seconds(particles, stage, settings_.units);
        const double pace = settings_.limiter == BurningLimiter::crossing
                                ? settings_.limiter_level / (context_.scheme.kernel.resolution() * settings_.units.time)
                                : Range{}.high;
        stage.active.fill(power, 0);
        std::vector<BurnTally> tallies((chosen.size() + zones_in_task - 1) / zones_in_task);
        parallel_tasks(tallies.size(), [&](std::size_t task) {
            // A task's particles are spread over all, so that a flame is shared among the tasks.
            std::vector<Zone> zones;
            for (std::size_t n = task; n < chosen.size(); n += tallies.size()) {
                const std::size_t a = chosen[n];
                const double own = matter.energy_unit * energy[a];
                zones.push_back({matter.density_unit * density[a], electrons[a], own, temperature[a], seconds[a],
                                 pace * own * sound_speed[a] / support[a], fuel.of(a)});
            }
            tallies[task] = settings_.burner.burn(zones);
            for (std::size_t n = task; const Zone& zone : zones) {
                const std::size_t a = chosen[std::exchange(n, n + tallies.size())];
                const double gain = (binding_energy(zone.fractions) - binding_energy(fuel.of(a))) / matter.energy_unit;
                energy[a] += gain;
                power[a] = gain / steps[a];
                temperature[a] = zone.temperature;
                mass_number[a] = mean_mass_number(zone.fractions);
                fuel.set(a, zone.fractions);
            }
        });
        for (const BurnTally& tally : tallies) {
            context_.ledger.count("burning_limited", tally.slowed);
            context_.ledger.count("burning_beyond_rates", tally.too_hot);
            context_.ledger.count("burning_unfinished", tally.unfinished);
        }
    }

    /// A flash takes microseconds, which no step of the gas need resolve.
    void limit_steps(Particles& particles, const Subset& active) {
        const auto power = particles[nuclear_power];
        const auto energy = particles[field::internal_energy];
        const auto support = particles[field::support];
        const auto sound_speed = crossing_speed(particles);
        const auto own_limit = particles.if_present(field::step_limit);
        const auto outcomes = active.map_blocks([&](const Block& block) {
            std::pair<double, std::uint64_t> outcome{Bounds::far, 0};
            for (std::size_t a = block.begin; a < block.end; ++a) {
                if (power[a] == 0) continue;
                const double wanted = settings_.step_factor * energy[a] / std::abs(power[a]);
                const double limit = std::max(wanted, settings_.least_step * support[a] / sound_speed[a]);
                outcome = {std::min(outcome.first, limit), outcome.second + (limit > wanted ? 1 : 0)};
                if (!own_limit.empty()) own_limit[a] = std::min(own_limit[a], limit);
            }
            return outcome;
        });
        step_ = Bounds::far;
        for (const auto& [limit, floored] : outcomes) {
            step_ = std::min(step_, limit);
            context_.ledger.count("burning_step_floor", floored);
        }
    }

    Burning settings_;
    HydroContext context_;
    Thermodynamics& gas_;
    double step_ = Bounds::far;
    double energy_ = 0;
};

}  // namespace

std::unique_ptr<Module> make_burning(const Burning& settings, const HydroContext& context, Thermodynamics& gas) {
    return std::make_unique<NuclearBurning>(settings, context, gas);
}

}  // namespace periastron
