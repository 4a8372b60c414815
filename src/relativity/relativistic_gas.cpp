#include "relativity/relativistic_gas.hpp"

#include "eos/hot_matter.hpp"
#include "ranks/sums.hpp"
#include "relativity/recovery.hpp"

namespace periastron {
namespace {

const Field<double> past_enthalpy{{"past_enthalpy"}};                    ///< at the end of the last step
const Field<double> past_density{{"past_density", dimension::density}};  ///< likewise, for an entropy of hot matter
/// What a floor has just added to the canonical energy.
const Field<double> floor_gain{{.name = "floor_gain", .is_scratch = true}};

struct Fallbacks {
    std::uint64_t floored = 0, unconverged = 0, acausal = 0, beyond_table = 0, sound_limited = 0;

    void operator+=(const Fallbacks& other) {
        floored += other.floored;
        unconverged += other.unconverged;
        acausal += other.acausal;
        beyond_table += other.beyond_table;
        sound_limited += other.sound_limited;
    }
};

/// The particles' fields, read and written a strip at a time and with c = 1. Those that a run lacks are empty.
struct GasFields {
    Particles& particles;
    const Surroundings& surroundings;
    const Fluid& fluid;
    double dust_lapse;
    double c;
    double c2 = c * c;
    std::span<const Vec3d> position = particles[field::position];
    std::span<Vec3d> velocity = particles[field::velocity];
    std::span<Vec3d> momentum = particles[field::momentum];
    std::span<const double> frame_density = particles[field::frame_density];
    std::span<double> canonical = particles[field::thermokinetic_energy];
    std::span<double> entropy = particles.if_present(field::entropy);
    std::span<double> heat = particles.if_present(field::heat);
    std::span<double> density = particles[field::density];
    std::span<double> energy = particles[field::internal_energy];
    std::span<double> pressure = particles[field::pressure];
    std::span<double> sound_speed = particles[field::sound_speed];
    std::span<double> enthalpy = particles[field::enthalpy];
    std::span<double> lorentz_factor = particles[field::lorentz_factor];
    std::span<double> lapse = particles[field::lapse];
    std::span<double> light_speed = particles[field::light_speed];
    std::span<double> signal_speed = particles[field::signal_speed];
    std::span<const double> electron_fraction = particles.if_present(field::electron_fraction);
    std::span<const double> mass_number = particles.if_present(field::mass_number);
    std::span<double> temperature = particles.if_present(field::temperature);

    [[nodiscard]] Geometry geometry_of(const Strip& strip) const {
        return Geometry::of(surroundings.at(strip, position));
    }

    [[nodiscard]] Parcels parcels(const Strip& strip) const {
        return {strip, electron_fraction, mass_number, temperature};
    }

    /// From the velocity, and one thermal variable.
    [[nodiscard]] Primitives given(const Strip& strip, const Geometry& geometry, Thermal kind) const {
        const Vec3<Wide> v = 1 / c * strip.load(velocity);
        const Wide speed_squared = geometry.speed_squared(v);
        const Wide w = inverse_sqrt(1 - speed_squared);
        const Wide thermal = strip.load(kind == Thermal::energy ? energy : kind == Thermal::heat ? heat : entropy);
        return {fluid.at(strip.load(frame_density) / (w * sqrt(geometry.determinant)), kind, 1 / c2 * thermal,
                         parcels(strip)),
                v, w, w * sqrt(speed_squared)};
    }

    /// To the momentum. The enthalpy depends on it only through the Lorentz factor.
    void match_velocity(const Strip& strip, const Geometry& geometry, Thermal kind) const {
        const Vec3<Wide> s = 1 / c * strip.load(momentum);
        const Vec3<Wide> raised = geometry.inverse * s;
        for (int round = 0; round < 3; ++round) {
            const Wide inertia = sqrt(square(1 + given(strip, geometry, kind).rest.enthalpy()) + dot(s, raised));
            strip.store(c * (geometry.lapse / inertia * raised - geometry.shift), velocity);
        }
    }

    /// From the evolved variables.
    Primitives recovered(const Strip& strip, const Geometry& geometry, Fallbacks& fallbacks) const {
        const Vec3<Wide> s = 1 / c * strip.load(momentum);
        Parcels own = parcels(strip);
        own.past_density = particles.if_present(past_density);
        Fluid::Recovered gas =
            fluid.recover(geometry, strip.load(frame_density), s, entropy.empty() ? Thermal::energy : Thermal::entropy,
                          1 / c2 * strip.load(entropy.empty() ? canonical : entropy), strip.load(enthalpy), own);
        if (const Mask<double> is_dust = geometry.lapse < dust_lapse; any(is_dust))
            turn_to_dust(is_dust, geometry, strip.load(frame_density), s, gas);
        strip.store(c * gas.velocity, velocity);
        fallbacks.unconverged += strip.count(!gas.has_converged);
        return gas;
    }

    void store(const Strip& strip, const Geometry& geometry, const Primitives& gas, Fallbacks& fallbacks) const {
        const RestState& rest = gas.rest;
        strip.store(rest.density, density);
        strip.store(c2 * rest.energy, energy);
        if (!heat.empty()) strip.store(c2 * rest.heat, heat);
        if (!temperature.empty()) strip.store(rest.temperature, temperature);
        strip.store(c2 * rest.density * rest.pressure_over_density, pressure);
        strip.store(c * sqrt(rest.stiffness), sound_speed);
        strip.store(rest.enthalpy(), enthalpy);
        strip.store(gas.lorentz_factor, lorentz_factor);
        strip.store(geometry.lapse, lapse);

        // Sound leaves the gas fastest either across its motion or against it.
        const Wide sound_squared = rest.stiffness / (1 + rest.enthalpy());
        const Wide sound = sqrt(min(sound_squared, 1));
        const Wide& w = gas.lorentz_factor;
        const Wide lag = gas.proper_speed * sound;
        const Wide light = geometry.light_speed();
        strip.store(light, light_speed);
        strip.store(c * light * sound / min(sqrt(w * w - lag * lag), w * (w - lag)), signal_speed);

        // A lack that rounding can cause is made up for, but not counted.
        fallbacks.floored +=
            strip.count(rest.lack > 1e-14 * w * w * (1 - geometry.lapse + gas.proper_speed + rest.energy));
        fallbacks.acausal += strip.count(sound_squared > 1);
        fallbacks.beyond_table += rest.lapses.beyond_table;
        fallbacks.sound_limited += rest.lapses.sound_limited;
    }

    void store_entropy(const Strip& strip, const RestState& rest) const {
        strip.store(c2 * rest.heat / fluid.heat_per_entropy(rest.density), entropy);
    }
};

class RelativisticGas final : public Thermodynamics {
public:
    RelativisticGas(const HydroContext& context, std::shared_ptr<const EquationOfState> eos, const Spacetime& spacetime,
                    const Surroundings& surroundings, bool drifts_on_geodesics)
        : context_(context),
          spacetime_(spacetime),
          surroundings_(surroundings),
          fluid_(std::move(eos), spacetime.speed_of_light, context.scheme.energy_floor),
          drifts_on_geodesics_(drifts_on_geodesics) {}

    void declare(Particles& particles) override {
        const bool evolves_entropy = context_.scheme.energy_variable == EnergyVariable::entropy;
        const bool has_cold_state = fluid_.eos().cold() != nullptr;
        if (!evolves_entropy) particles.remove(field::entropy);
        if (!has_cold_state) particles.remove(field::heat);
        first_thermal_ = particles.has(field::entropy) ? Thermal::entropy
                         : particles.has(field::heat)  ? Thermal::heat
                                                       : Thermal::energy;
        if (has_cold_state) particles.add(field::heat);
        for (const auto* own : {&field::frame_density, &field::pressure, &field::thermokinetic_energy, &field::enthalpy,
                                &field::enthalpy_rate, &past_enthalpy, &field::lorentz_factor, &field::lapse,
                                &field::light_speed, &field::signal_speed, &floor_gain})
            particles.add(*own);
        if (spacetime_.mass > 0) particles.add(field::hole_pull);
        if (fluid_.eos().hot() != nullptr) particles.add(field::temperature);
        if (fluid_.eos().hot() != nullptr && evolves_entropy) particles.add(past_density);
        particles.evolve(field::momentum, field::momentum_rate);
        if (fluid_.eos().is_barotropic()) return;
        particles.add(field::heating);
        if (evolves_entropy) particles.add(field::compression);
        particles.evolve(evolves_entropy ? field::entropy : field::thermokinetic_energy, field::thermal_variable_rate);
    }

    void start(Particles& particles) override {
        starts_from_momentum_ = particles.has(field::first_momentum);
        if (!starts_from_momentum_) return;
        std::ranges::copy(particles[field::first_momentum], particles[field::momentum].begin());
        particles.remove(field::first_momentum);
    }

    void before_density(Particles& particles, const Stage& stage) override {
        if (!stage.is_start()) recover(particles, context_.domain.present());
    }

    void after_density(Particles& particles, const Stage& stage) override {
        if (!stage.is_start()) return count(recover(particles, stage.active), "energy_floor_within_step");
        const GasFields fields = fields_of(particles);
        const auto past = particles[past_enthalpy];
        const auto convert = [&](const Strip& strip, Fallbacks& fallbacks) {
            const Geometry geometry = fields.geometry_of(strip);
            if (starts_from_momentum_) fields.match_velocity(strip, geometry, first_thermal_);
            const Primitives gas = fields.given(strip, geometry, first_thermal_);
            const Vec3<Wide> momentum = canonical_momentum(geometry, gas);
            fields.store(strip, geometry, gas, fallbacks);
            strip.store(fields.c * momentum, fields.momentum);
            strip.store(fields.c2 * canonical_energy(geometry, gas, momentum), fields.canonical);
            strip.store(gas.rest.enthalpy(), past);
            if (!fields.entropy.empty()) fields.store_entropy(strip, gas.rest);
        };
        count(for_each_strip<Fallbacks>(stage.active, convert), "energy_floor");
        if (particles.has(past_density)) std::ranges::copy(fields.density, particles[past_density].begin());
    }

    void finish_rates(Particles& particles, const Subset& active) const override {
        const GasFields fields = fields_of(particles);
        const double c = fields.c;
        const double c2 = fields.c2;
        const auto acceleration = particles[field::acceleration];
        const auto momentum_rate = particles[field::momentum_rate];
        const auto pull = particles.if_present(field::hole_pull);
        const auto rate = particles.if_present(field::thermal_variable_rate);
        const auto heating = particles.if_present(field::heating);
        const auto compression = particles.if_present(field::compression);
        for_each_strip(active, [&](const Strip& strip) __attribute__((flatten)) {
            const FreeFall fall(surroundings_.with_slopes(strip, fields.position), 1 / c * strip.load(fields.momentum),
                                1 + strip.load(fields.enthalpy));
            const Wide density = strip.load(fields.density);
            const Wide dilation = strip.load(fields.lorentz_factor) / fall.geometry.lapse;
            const Wide work = strip.load(fields.pressure) / (density * dilation);  // √-g P/N
            const Wide is_gas = select(fall.geometry.lapse < fields.dust_lapse, Wide{0}, Wide{1});
            Vec3<Wide> push = is_gas * strip.load(acceleration);
            const Wide heat = is_gas * strip.load(heating);
            if (!compression.empty()) {
                strip.store(dilation * (heat - work * strip.load(compression)) / fluid_.heat_per_entropy(density),
                            rate);
            } else if (!rate.empty()) {
                const LineElement<Wide>* const change = surroundings_.rate(strip);
                const Wide gain = change != nullptr ? c * c2 * fall.power(*change, work / c2) : 0;
                strip.store(heat + dot(strip.load(fields.velocity), push) + gain, rate);
            }
            Vec3<Wide> falling;
            if (!pull.empty()) {
                push += work * fall.volume_slope();
                falling = c2 * fall.acceleration();
                strip.store(falling, pull);
            }
            strip.store(drifts_on_geodesics_ ? push : push + c2 * fall.force(), momentum_rate);
            strip.store(falling + fall.response(push), acceleration);
        });
    }

    void finish_step(Particles& particles, const Stage& stage) override {
        const GasFields fields = fields_of(particles);
        if (particles.has(past_density)) follow_adiabats(fields, stage.active);
        const bool evolves_energy = fields.entropy.empty() && !fluid_.eos().is_barotropic();
        const Durations steps = stage.steps(particles);
        const auto past = particles[past_enthalpy];
        const auto enthalpy_rate = particles[field::enthalpy_rate];
        const auto gain = particles[floor_gain];
        const auto finish = [&](const Strip& strip, Fallbacks& fallbacks) {
            const Geometry geometry = fields.geometry_of(strip);
            const Primitives gas = fields.recovered(strip, geometry, fallbacks);
            fields.store(strip, geometry, gas, fallbacks);
            strip.store((gas.rest.enthalpy() - strip.load(past)) / strip.load(steps.own, steps.shared), enthalpy_rate);
            strip.store(gas.rest.enthalpy(), past);

            // What is not evolved follows from the primitives, and so does whatever a floor has acted on.
            const Mask<double> is_floored = gas.rest.lack > 0;
            strip.store(fields.c2 * gas.rest.lack * geometry.lapse / gas.lorentz_factor, gain);
            if (evolves_energy && !any(is_floored)) return;
            const Wide energy = fields.c2 * canonical_energy(geometry, gas, 1 / fields.c * strip.load(fields.momentum));
            const Wide before = strip.load(fields.canonical);
            strip.store(evolves_energy ? select(is_floored, energy, before) : energy, fields.canonical);
            if (evolves_energy) strip.store(select(is_floored, energy - before, 0), gain);
            if (fields.entropy.empty() || !any(is_floored)) return;
            const Wide entropy = strip.load(fields.entropy);
            fields.store_entropy(strip, gas.rest);
            strip.store(select(is_floored, strip.load(fields.entropy), entropy), fields.entropy);
        };
        const auto fallbacks = for_each_strip<Fallbacks>(stage.active, finish);
        count(fallbacks, "energy_floor");
        if (!ranks::any(fallbacks.floored > 0)) return;
        const auto mass = particles[field::mass];
        floor_energy += sum_of_all(stage.active, [&](std::size_t a) { return mass[a] * gain[a]; });
    }

    void adopt(Particles& particles, const Subset& active) override {
        const GasFields fields = fields_of(particles);
        const auto convert = [&](const Strip& strip, Fallbacks& fallbacks) {
            const Geometry geometry = fields.geometry_of(strip);
            const Mask<double> is_dust = geometry.lapse < fields.dust_lapse;
            const Primitives gas = fields.given(strip, geometry, Thermal::energy);
            const Vec3<Wide> momentum = canonical_momentum(geometry, gas);
            Vec3<Wide> kept = strip.load(fields.momentum);
            for (int axis = 0; axis < 3; ++axis) kept[axis] = select(is_dust, kept[axis], fields.c * momentum[axis]);
            strip.store(kept, fields.momentum);
            strip.store(
                select(is_dust, strip.load(fields.canonical), fields.c2 * canonical_energy(geometry, gas, momentum)),
                fields.canonical);
            if (!fields.entropy.empty()) fields.store_entropy(strip, gas.rest);
            fields.store(strip, geometry, fields.recovered(strip, geometry, fallbacks), fallbacks);
        };
        for_each_strip<Fallbacks>(active, convert);
    }

private:
    [[nodiscard]] GasFields fields_of(Particles& particles) const {
        return {particles, surroundings_, fluid_, context_.scheme.dust_lapse, spacetime_.speed_of_light};
    }

    /// Moves the entropy of hot matter onto its true adiabat, with the exponent at the end of the step.
    void follow_adiabats(const GasFields& fields, const Subset& active) const {
        const auto past = fields.particles[past_density];
        const HotMatter& matter = *fluid_.eos().hot();
        const Matter all = Matter::of(fields.particles, {0, static_cast<std::uint32_t>(fields.particles.size())});
        for_each_strip(active, [&](const Strip& strip) {
            const Wide density = strip.load(fields.density);
            const Wide heat = strip.load(fields.heat);
            const Wide cold =
                matter.cold_state(matter.portion_of(all, strip)).pressure / (matter.density_unit * matter.energy_unit);
            const Wide grueneisen = (strip.load(fields.pressure) - cold) / max(density * heat, tiny<double>);
            const Wide factor = select(heat > 0, fluid_.adiabat_correction(density / strip.load(past), grueneisen), 1);
            strip.store(factor * strip.load(fields.entropy), fields.entropy);
            strip.store(density, past);
        });
    }

    Fallbacks recover(Particles& particles, const Subset& subset) const {
        const GasFields fields = fields_of(particles);
        return for_each_strip<Fallbacks>(subset, [&](const Strip& strip, Fallbacks& fallbacks) {
            const Geometry geometry = fields.geometry_of(strip);
            fields.store(strip, geometry, fields.recovered(strip, geometry, fallbacks), fallbacks);
        });
    }

    void count(const Fallbacks& fallbacks, const std::string& floor) const {
        context_.ledger.count(floor, fallbacks.floored);
        context_.ledger.count("recovery_unconverged", fallbacks.unconverged);
        context_.ledger.count("sound_faster_than_light", fallbacks.acausal);
        context_.ledger.count("density_beyond_table", fallbacks.beyond_table);
        context_.ledger.count("table_sound_speed_limited", fallbacks.sound_limited);
    }

    HydroContext context_;
    const Spacetime& spacetime_;
    const Surroundings& surroundings_;
    Fluid fluid_;
    bool drifts_on_geodesics_;
    bool starts_from_momentum_ = false;
    Thermal first_thermal_ = Thermal::energy;
};

}  // namespace

std::unique_ptr<Thermodynamics> make_relativistic_gas(const HydroContext& context,
                                                      std::shared_ptr<const EquationOfState> eos,
                                                      const Spacetime& spacetime, const Surroundings& surroundings,
                                                      bool drifts_on_geodesics) {
    return std::make_unique<RelativisticGas>(context, std::move(eos), spacetime, surroundings, drifts_on_geodesics);
}

}  // namespace periastron
