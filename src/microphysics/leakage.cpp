#include "microphysics/leakage.hpp"

#include "microphysics/escape_paths.hpp"
#include "microphysics/neutrino_rates.hpp"
#include "microphysics/proper_steps.hpp"
#include "ranks/sums.hpp"
#include "relativity/energy_far_away.hpp"

namespace periastron {
namespace {

enum class NeutrinoScheme : std::uint8_t { none, leakage, transparent };

const Choice<NeutrinoScheme> neutrino_scheme{
    {.key = "neutrinos.scheme",
     .help =
         "How nuclear matter loses neutrinos. Leakage: as fast as they are made or can diffuse out. Transparent: all "
         "at once. By default it loses none."},
    {{"none", NeutrinoScheme::none},
     {"leakage", NeutrinoScheme::leakage},
     {"transparent", NeutrinoScheme::transparent}}};
const Parameter<double> neutrino_slowness{
    {.key = "neutrinos.diffusion_factor",
     .help = "The time of diffusion in units of τ²/(κc). O'Connor & Ott (2010) have 6, and earlier work has 3.",
     .fallback = 6,
     .range = above(0)}};
const Parameter<double> neutrino_threshold{{.key = "neutrinos.least_temperature",
                                            .help = "Cooler gas makes none.",
                                            .fallback = 5e9,
                                            .range = from(1e9),
                                            .is_temperature = true,
                                            .plausible = plausible::temperature}};

const Field<double> optical_depth{{"optical_depth", dimension::none, "OpticalDepths", "",
                                   "With leakage, that for the energy of electron neutrinos."}};
const Field<double> neutrino_cooling{{"neutrino_cooling",
                                      {0, 2, -3},
                                      "NeutrinoCoolings",
                                      "",
                                      "The energy per mass and proper time that neutrinos take."}};
/// By kind, per mass and coordinate time: their energy far away, and their number times a baryon's mass.
const Field<Vec3d> neutrino_power{{"neutrino_power", {0, 2, -3}}};
const Field<Vec3d> neutrino_number{{"neutrino_number", dimension::frequency}};

/// In one step a particle loses at most this share of its heat, and its electron fraction changes by at most as much.
constexpr double largest_loss = 0.25;

class NeutrinoLeakage final : public Module {
public:
    NeutrinoLeakage(Leakage settings, const HydroContext& context, Thermodynamics& gas)
        : settings_(std::move(settings)), ledger_(context.ledger), gas_(gas), paths_(context) {}

    [[nodiscard]] std::string name() const override { return "neutrinos"; }

    void declare(Particles& particles) override {
        for (const auto* own : {&field::neutrino_column, &field::neutrino_opacity, &neutrino_power, &neutrino_number})
            particles.add(*own);
        particles.add(optical_depth);
        particles.add(neutrino_cooling);
    }

    /// Depths change slowly, so after the start one sweep in a step follows them.
    void add_rates(Particles& particles, const Stage& stage) override {
        if (stage.is_within_step()) return;
        ledger_.timed("neutrinos", [&] {
            const auto column = particles[field::neutrino_column];
            const auto sweep = [&] { return paths_.sweep(particles, particles[field::neutrino_opacity], column); };
            if (stage.is_start() && !settings_.is_transparent) {
                stage.active.fill(column, EscapePaths::buried * Vec3d{1, 1, 1});
                leak(particles, stage);
                for (bool has_changed = true; has_changed;) has_changed = sweep();
            }
            if (stage.is_start()) return leak(particles, stage);
            if (!settings_.is_transparent) sweep();
        });
    }

    void finish_step(Particles& particles, const Stage& stage) override {
        ledger_.timed("neutrinos", [&] {
            leak(particles, stage);
            gas_.adopt(particles, stage.active);
            const auto mass = particles[field::mass];
            const auto power = particles[neutrino_power];
            const auto number = particles[neutrino_number];
            const Durations steps = stage.steps(particles);
            lost_ += sum_of_all(stage.active, [&](std::size_t a) {
                return mass[a] * steps[a] * Vec3d{power[a].x + power[a].y + power[a].z, number[a].x - number[a].y, 0};
            });
        });
    }

    void transfer(const Archive& archive) override {
        archive("energy", lost_.x);
        archive("leptons", lost_.y);
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        const auto mass = particles[field::mass];
        const auto total = [&](std::span<const Vec3d> rates) {
            return sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * rates[a]; });
        };
        const Vec3d power = total(particles[neutrino_power]);
        const Vec3d number = total(particles[neutrino_number]);
        const double in_mev = settings_.matter->energy_unit / cgs::megaelectronvolt_per_nucleon;
        for (int kind = 0; const char* const name : {"nu_e", "nu_anti_e", "nu_x"}) {
            row[std::string("luminosity_") + name] = power[kind];
            row[std::string("mean_energy_") + name] = number[kind] > 0 ? in_mev * power[kind] / number[kind] : 0;
            ++kind;
        }
        row["energy_to_neutrinos"] = lost_.x;
        row["leptons_to_neutrinos"] = lost_.y;
    }

private:
    /// The share of a loss, in cgs, that the matter can bear. Its cold energy is convex in the electron fraction.
    [[nodiscard]] Wide bearable(HotMatter::Portion portion, const Wide& energy, const Wide& cooling,
                                const Wide& captures) const {
        const NuclearMatter& matter = *settings_.matter;
        const Wide cold = matter.cold_state(portion).energy;
        const Wide before = portion.electron_fraction;
        const Range known = matter.electron_fractions();
        const Wide room =
            min(largest_loss * max(before, 0.05), select(captures > 0, before - known.low, known.high - before));
        const Wide share = select(abs(captures) > max(room, 0), max(room, 0) / abs(captures), 1);
        portion.electron_fraction -= share * captures;
        const Wide loss = share * cooling + matter.cold_state(portion).energy - cold;
        const Wide most = largest_loss * max(energy - cold, 0);
        return select(loss > most, share * most / loss, share);
    }

    /// Finds the opacities and the rates, and takes from the gas what it loses in its step.
    void leak(Particles& particles, const Stage& stage) const {
        const NuclearMatter& matter = *settings_.matter;
        const UnitSystem& units = settings_.units;
        const Matter all = Matter::of(particles, {0, static_cast<std::uint32_t>(particles.size())});
        const auto electrons = particles[field::electron_fraction];
        const auto column = particles[field::neutrino_column];
        const auto opacity = particles[field::neutrino_opacity];
        const auto depth = particles[optical_depth];
        const auto cooling = particles[neutrino_cooling];
        const auto power = particles[neutrino_power];
        const auto number = particles[neutrino_number];
        const ProperSteps seconds(particles, stage, units);
        const Curvature curvature(particles, units);
        const auto step = [&](const Strip& strip, std::uint64_t& limited) {
            const auto each = [&](auto value) {
                return Wide::generate([&](int lane) { return value(strip.first + std::min(lane, strip.size - 1)); });
            };
            const HotMatter::Portion portion = matter.portion_of(all, strip);
            const Wide kelvin = strip.load(all.temperature);
            const Wide warm = max(kelvin, settings_.least_temperature);
            const NeutrinoRates rates(matter.chemistry(portion, warm), portion.density,
                                      1 / cgs::megaelectronvolt_in_kelvin * warm, strip.load(column),
                                      settings_.slowness);
            const Wide dt = stage.is_start() ? 0 : each([&](std::size_t a) { return seconds[a]; });
            const Wide energy = strip.load(all.internal_energy);
            const Wide loss = cgs::megaelectronvolt_per_nucleon * (rates.energy.x + rates.energy.y + rates.energy.z);
            const Wide captures = rates.number.x - rates.number.y;
            const Wide share =
                select(kelvin < warm, 0, bearable(portion, matter.energy_unit * energy, dt * loss, dt * captures));
            limited += strip.count((kelvin >= warm) & (share < 1));

            strip.store(energy - share * dt / matter.energy_unit * loss, all.internal_energy);
            strip.store(portion.electron_fraction - share * dt * captures, electrons);
            const Wide pace = units.time * share * each([&](std::size_t a) { return seconds.rate(a); });
            const Wide shift = each([&](std::size_t a) { return curvature.energy_far_away(a); });
            strip.store(pace * rates.number, number);
            strip.store(cgs::megaelectronvolt_per_nucleon / matter.energy_unit * shift * pace * rates.energy, power);
            strip.store(units.time / matter.energy_unit * share * loss, cooling);
            strip.store(units.length * each([&](std::size_t a) { return curvature.stretch(a); }) * rates.opacity,
                        opacity);
            strip.store(rates.depth.x, depth);
        };
        ledger_.count("leakage_limited", for_each_strip<std::uint64_t>(stage.active, step));
    }

    /// Each is one in a Newtonian run.
    class Curvature {
    public:
        Curvature(const Particles& particles, const UnitSystem& units)
            : frame_density_(particles.if_present(field::frame_density)),
              density_(particles[field::density]),
              lapse_(particles.if_present(field::lapse)),
              lorentz_factor_(particles.if_present(field::lorentz_factor)) {
            if (!lapse_.empty()) far_away_.emplace(particles, units.c());
        }

        /// Proper over coordinate length, in the mean over directions.
        [[nodiscard]] double stretch(std::size_t a) const {
            return lapse_.empty() ? 1 : std::cbrt(frame_density_[a] / (lorentz_factor_[a] * density_[a]));
        }
        /// -u_t: of light that leaves the gas evenly in its own frame, over the energy there.
        [[nodiscard]] double energy_far_away(std::size_t a) const {
            return far_away_ ? std::max(far_away_->geodesic(a), 0.0) : 1;
        }

    private:
        std::span<const double> frame_density_, density_, lapse_, lorentz_factor_;
        std::optional<EnergyFarAway> far_away_;
    };

    Leakage settings_;
    Ledger& ledger_;
    Thermodynamics& gas_;
    EscapePaths paths_;
    Vec3d lost_;  ///< the energy, and the lepton number times a baryon's mass
};

}  // namespace

std::optional<Leakage> Leakage::read(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos,
                                     const Scheme& scheme) {
    const NeutrinoScheme kind =
        parameters.find(neutrino_scheme) ? parameters.pick(neutrino_scheme) : NeutrinoScheme::none;
    if (kind == NeutrinoScheme::none) return std::nullopt;
    if (eos->nuclear() == nullptr)
        parameters.refuse(neutrino_scheme, R"(needs eos.type = "nuclear", or a "table" with temperatures)");
    if (scheme.exchanges_mass())
        parameters.refuse(neutrino_scheme, "needs particles that keep their mass, and with it their electrons");
    const bool is_transparent = kind == NeutrinoScheme::transparent;
    return Leakage{{eos, eos->nuclear()},
                   parameters.units(),
                   is_transparent,
                   is_transparent ? 0 : parameters.get(neutrino_slowness),
                   parameters.get(neutrino_threshold)};
}

std::unique_ptr<Module> make_leakage(const Leakage& settings, const HydroContext& context, Thermodynamics& gas) {
    return std::make_unique<NeutrinoLeakage>(settings, context, gas);
}

}  // namespace periastron
