/// Mergers in general relativity, from solved data to the remnant.
#include "evolve/inspiral.hpp"
#include "io/checkpoint.hpp"
#include "io/run_folder.hpp"
#include "relativity/post_newtonian.hpp"
#include "stars/cold_stars.hpp"
#include "stars/tov.hpp"
#include "verify/waveform.hpp"

namespace periastron::verify {
namespace {

/// An example, run in a folder of its own.
class Encounter {
public:
    Encounter(std::filesystem::path folder, std::string_view example, const std::vector<std::string>& settings = {})
        : folder_(std::move(folder)), parameters_(example_parameters(example, settings)) {}

    void run_until(double end) {
        history_ = history_until(folder_, parameters_, end);
        waves_ = columns_in(RunFolder(folder_).waves());
    }
    void run_to_end() { run_until(Configuration::read(parameters_).schedule.end.value()); }
    /// Until a span of time after the merger, in whole half milliseconds.
    void run_beyond_merger(double span) {
        for (double end = span; history_.empty() || last("time") < merger_time() + span;) {
            run_until(millisecond / 2 * std::ceil(2 * end / millisecond));
            end = merger_time() + span;
        }
    }

    [[nodiscard]] const Columns& history() const { return history_; }
    [[nodiscard]] double first(const std::string& column) const { return history_.at(column).front(); }
    [[nodiscard]] double last(const std::string& column) const { return history_.at(column).back(); }
    /// Over the last span of time.
    [[nodiscard]] std::span<const double> lately(const std::string& column, double span) const {
        return between(history_, column, last("time") - span, last("time"));
    }
    [[nodiscard]] double mass() const { return first("mass_adm"); }
    [[nodiscard]] Waveform waves() const { return Waveform::of_spacetime(waves_, mass()); }
    [[nodiscard]] Waveform psi4() const { return Waveform::of_spacetime(waves_, mass(), 2, 2, "psi4"); }
    [[nodiscard]] Waveform quadrupole() const { return Waveform::of_gas(history_); }
    [[nodiscard]] double merger_time() const { return quadrupole().merger_time(); }
    [[nodiscard]] Radiated radiated() const { return {waves_, mass()}; }
    [[nodiscard]] Particles last_particles() const {
        Simulation simulation(Configuration::read(parameters_).physics);
        read_checkpoint(RunFolder(folder_).checkpoint(), [&](const Archive& archive) { simulation.transfer(archive); });
        return simulation.particles();
    }

private:
    std::filesystem::path folder_;
    Parameters parameters_;
    Columns history_, waves_;
};

Figure rest_mass_error(const Encounter& run) {
    const auto [least, most] = std::ranges::minmax(run.history().at("mass"));
    return {"largest error of the rest mass, with what was removed", most / least - 1, at_most(1e-12),
            basis::rounding("mass is conserved, and summed in double precision")};
}

const double kilometre = 1e5 / UnitSystem::geometric().length;

/// The energy of two point masses on a circular orbit, to first post-Newtonian order (Blanchet 2014).
double energy_on_circle(double first, double second, double separation) {
    const double mass = first + second;
    const double eta = first * second / square(mass);
    const double gamma = mass / separation;
    return mass * (1 - eta * gamma / 2 * (1 - (7 - eta) * gamma / 4));
}

/// Of the examples' matter.
Star star_of_ms1b(double mass) {
    const auto matter = matter_of("type = 'piecewise', name = 'MS1b'");
    return ColdStars(*matter->cold(), UnitSystem::geometric(), Theory::relativistic).with_mass(mass);
}

/// The quick form of each case, which is a smoke test. Point masses on the orbit would have this `energy`.
Figures first_steps(const Trial& trial, std::string_view example, double energy, std::string_view separation = {}) {
    const Scratch scratch(trial);
    std::vector<std::string> settings{"problem.particles=1000", "problem.iterations=20", "mesh.cells=24",
                                      "solver.cells=24", "solver.tolerance=1e-3"};
    if (!separation.empty()) settings.push_back(fmt::format("orbit.separation={}", separation));
    Encounter run(scratch.folder / fmt::format("{}-start{}", example, separation.empty() ? "" : "-far"), example,
                  settings);
    run.run_until(0.3);
    return {rest_mass_error(run),
            {"ADM mass over that of point masses", run.mass() / energy, within(0.003, 1),
             basis::tolerance("the post-Newtonian energy of the orbit; it is a quarter of a circle's binding")}};
}

/// The example as it is, to its end.
Encounter whole_run(const Trial& trial, std::string_view example) {
    const Scratch scratch(trial);
    Encounter run(scratch.folder / example, example);
    run.run_to_end();
    return run;
}

/// With the largest errors that are allowed, over the first values.
Figures balances(const Encounter& run, double mass_error, double angular_momentum_error) {
    Figures figures{rest_mass_error(run)};
    const auto add = [&](std::string_view name, const std::string& within, const std::string& escaped, double radiated,
                         double most) {
        const auto share = [&](const std::string& column) {
            return mean(run.lately(column, millisecond / 2)) / run.first(within);
        };
        const double lost = 1 - share(within);
        const double carried = radiated / run.first(within) + share(escaped);
        append(figures,
               {{fmt::format("share of the ADM {} that is lost", name), lost},
                {"that in the waves", radiated / run.first(within)},
                {"that in gas beyond the sphere", share(escaped)},
                against_null(fmt::format("error of the balance of the ADM {}, over what waves and gas carry off", name),
                             std::abs(lost / carried - 1), "a spacetime that loses nothing"),
                {"that error over the first value", std::abs(lost - carried), at_most(most),
                 basis::tolerance("the conservation law")}});
    };
    const Radiated radiated = run.radiated();
    add("mass", "mass_adm", "mass_escaped", radiated.energy, mass_error);
    add("angular momentum", "angular_momentum_adm_z", "angular_momentum_escaped_z", radiated.angular_momentum,
        angular_momentum_error);
    return figures;
}

Figures coarse_balances(const Encounter& run) { return balances(run, Range{}.high, Range{}.high); }

Figures bounded_constraints(const Encounter& run) {
    Figures figures;
    for (const std::string name : {"hamiltonian", "momentum"}) {
        const std::string column = "constraint_" + name;
        const double end = run.last("time");
        const double early = std::ranges::max(between(run.history(), column, 0, end / 2));
        figures.push_back({fmt::format("largest {} in the first half of the run", column), early});
        figures.push_back({"that in the last quarter over it", std::ranges::max(run.lately(column, end / 4)) / early,
                           at_most(1.5),
                           basis::null("half way from errors that stay as they are to errors that grow as the time")});
    }
    return figures;
}

Figures remnant_hole(const Encounter& run) {
    const double mass = run.last("mass_horizon");
    const double outside = run.last("mass_disc") + run.last("mass_unbound_bernoulli");
    return {{"the hole's last mass", mass},
            {"its dimensionless spin", run.last("angular_momentum_horizon_z") / square(mass), from(0, 1),
             basis::theory("a Kerr hole's spin is below one, and has the sense of the orbit")},
            {"rest mass outside it", outside},
            {"these masses and the waves' energy, over the first ADM mass",
             (mass + outside + run.radiated().energy) / run.mass(), from(0.95, 1.05),
             basis::tolerance("the conservation of energy")}};
}

/// By Prony's method for one mode, from 10 to 35 masses' time after the first horizon.
Figure ringing(const Encounter& run, double birth) {
    const double mass = run.last("mass_horizon");
    const double spin = run.last("angular_momentum_horizon_z") / square(mass);
    const Waveform wave = run.psi4();
    std::complex<double> turn;
    double step = 0;
    for (std::size_t i = 1; i < wave.times.size(); ++i) {
        if (wave.times[i - 1] < birth + 10 * mass || wave.times[i] > birth + 35 * mass) continue;
        turn += wave.values[i - 1] * std::conj(wave.values[i]);
        step = std::max(step, wave.times[i] - wave.times[i - 1]);
    }
    return {"frequency of the ringing, over that of a Kerr hole of its mass and spin",
            mass * std::arg(turn) / step / (1.5251 - 1.1568 * std::pow(1 - spin, 0.1292)), within(0.05, 1),
            basis::tolerance("the fit of Berti, Cardoso & Will (2006) for l = m = 2")};
}

/// For a hole that has no disc to feed it.
Figures settled_hole(const Encounter& run) {
    const double mass = run.last("mass_horizon");
    const auto range = [&](const std::string& column) {
        const auto [least, most] = std::ranges::minmax(run.lately(column, 50 * run.mass()));
        return most - least;
    };
    return {{"the range of the hole's mass in the last 50 M, as a share", range("mass_horizon") / mass, at_most(0.01),
             basis::tolerance("a stationary Kerr hole")},
            {"that of its spin", range("angular_momentum_horizon_z") / square(mass), at_most(0.02),
             basis::tolerance("a stationary Kerr hole")}};
}

/// That of both stars about z, by the mean curl of their momenta. Kelvin's theorem keeps that zero in any gauge.
double spin_by_vorticity(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto momentum = particles[field::momentum];
    double spin = 0;
    for (const double star : {1, 2}) {
        const auto sum = [&](auto term) {
            decltype(term(0)) total{};
            for (std::size_t a = 0; a < particles.size(); ++a) {
                if (particles[field::star][a] == star) total += mass[a] * term(a);
            }
            return total;
        };
        const Vec3d centre = sum([&](std::size_t a) { return position[a]; }) / sum([](std::size_t) { return 1.0; });
        const Mat3d shape = sum([&](std::size_t a) { return outer(position[a] - centre, position[a] - centre); });
        const Mat3d flow = sum([&](std::size_t a) { return outer(position[a] - centre, momentum[a]); });
        const double curl = (shape.y.y * flow.x.y - shape.x.x * flow.y.x + shape.x.y * (flow.x.x - flow.y.y)) /
                            (shape.x.x * shape.y.y - square(shape.x.y));
        spin += (shape.x.x + shape.y.y) * curl / 2;
    }
    return spin;
}

/// When the orbit's mean frequency over half a turn is half of this one.
double time_at(const Inspiral& inspiral, double frequency) {
    Waveform wave{inspiral.times, {}};
    for (const double angle : inspiral.angles) wave.values.push_back(std::polar(1.0, -2 * angle));
    const double half = 0.5 / frequency;
    double time = half;
    while (time + half < wave.times.back() && wave.cycles(time - half, time + half) < 1) time += 2e-3 * half;
    return time;
}

}  // namespace

Figures relativistic_inspiral(const Trial& trial) {
    if (!trial.is_full)
        return first_steps(trial, "relativistic-merger", energy_on_circle(1.35, 1.35, 46 * kilometre), "46 km");
    const Scratch scratch(trial);
    Encounter run(scratch.folder / "inspiral", "relativistic-merger", {"orbit.separation=46 km"});
    run.run_until(9 * millisecond);
    const Inspiral inspiral = inspiral_in(run.history(), UnitSystem::geometric());
    const auto eccentricity = Eccentricity::of(inspiral);

    // After the burst of the first data, and before the end of the strain, which is not to be trusted.
    const double start = 3 * millisecond;
    const double end = 7 * millisecond;
    const Waveform waves = run.waves();
    const double x = std::cbrt(square(2.7 * std::numbers::pi * waves.cycles(start, end) / (end - start)));
    const auto energy_until = [&](double time) {
        const std::size_t count = std::ranges::lower_bound(waves.times, time) - waves.times.begin();
        return 2 * carried_by(std::span(waves.times).first(count), waves.values, 2).energy;
    };
    // The tides add 24 Λ/32 x⁵ (Vines, Flanagan & Hinderer 2011). The other multipoles carry 0.5 % of it.
    const double tides = 0.75 * star_of_ms1b(1.35).interior->tidal_deformability * power<5>(x);
    const double flux = 0.4 * power<5>(x) * (post_newtonian::flux_factor(x) + tides);
    const double chirp = time_at(inspiral, 0.62 / millisecond) - time_at(inspiral, 0.57 / millisecond);
    return {{"eccentricity, without a trial orbit", eccentricity ? eccentricity->value : 1, at_most(0.002),
             basis::tolerance("a circle")},
            {"flux of the modes with l = |m| = 2, over the post-Newtonian one",
             (energy_until(end) - energy_until(start)) / (end - start) / flux, within(0.08, 1),
             basis::tolerance("the flux to the order 3.5 (Blanchet 2014), with the leading tide")},
            {"angular momentum that has gone into the stars' spins, over that radiated",
             spin_by_vorticity(run.last_particles()) / run.radiated().angular_momentum, from(-0.08, 0.08),
             basis::tolerance("stars without viscosity, which stay irrotational")},
            {"time from 570 to 620 Hz in ms", chirp / millisecond, within(0.08, 3.77),
             basis::tolerance("TEOBResumS (Nagar et al. 2018) in LALSuite, with Λ = 1531")}};
}

Figures merger(const Trial& trial) {
    if (!trial.is_full) return first_steps(trial, "relativistic-merger", energy_on_circle(1.35, 1.35, 38 * kilometre));
    const Scratch scratch(trial);
    std::vector<std::string> settings{"problem.particles=30000", "mesh.cells=32", "mesh.spacing=0.75",
                                      "solver.cells=48", "orbit.separation=40 km"};
    Encounter full(scratch.folder / "dynamical", "relativistic-merger", settings);
    full.run_beyond_merger(8 * millisecond);
    const Waveform waves = full.waves();
    const Waveform quadrupole = full.quadrupole();
    const double merged = full.merger_time();
    // The burst of the first data has left by then.
    const double start = millisecond;
    const double end = merged - millisecond / 2;
    const double peak = millisecond * waves.peak_after(merged);
    const Basis grid_codes = basis::tolerance("the mean of 21 runs of the CoRe catalogue (Gonzalez et al. 2023)");
    Figures figures{{"time of the merger in ms", merged / millisecond},
                    {"orbits before it", quadrupole.cycles(0, merged) / 2, from(2),
                     basis::coverage("there is an inspiral to measure")},
                    {"time after it in ms", (full.last("time") - merged) / millisecond, from(8),
                     basis::coverage("the signal is long enough for its spectrum")},
                    {"mean frequency of the inspiral by Ψ₄, over that by the quadrupole",
                     waves.cycles(start, end) / quadrupole.cycles(start, end), from(0.97, 1.03),
                     basis::tolerance("the frequency of the gas's quadrupole")},
                    {"frequency at the merger in kHz",
                     millisecond * merger_in(waves.times, waves.values).value_or(Merger{}).frequency,
                     within(0.05, 1.45), grid_codes},
                    Figure("peak after the merger in kHz", peak, within(0.05, 2.08), grid_codes).known_to_miss(),
                    {"the same by the quadrupole", millisecond * quadrupole.peak_after(merged)}};
    append(figures, balances(full, 0.0015, 0.007));

    settings.emplace_back("spacetime.type=conformally-flat");
    Encounter flat(scratch.folder / "conformally-flat", "relativistic-merger", settings);
    flat.run_beyond_merger(8 * millisecond);
    figures.push_back({"conformally flat: the time of the merger over that in the dynamical spacetime",
                       flat.merger_time() / merged, within(0.1, 1),
                       basis::tolerance("the time in the dynamical spacetime")});
    figures.push_back({"its peak over that in the dynamical spacetime",
                       millisecond * flat.quadrupole().peak_after(flat.merger_time()) / peak, from(0.9, 1.1),
                       basis::tolerance("the peak in the dynamical spacetime")});
    return figures;
}

Figures prompt_collapse(const Trial& trial) {
    if (!trial.is_full) return first_steps(trial, "prompt-collapse", energy_on_circle(1.6, 1.6, 33 * kilometre));
    const Encounter run = whole_run(trial, "prompt-collapse");
    const double birth = first_time_with(run.history(), "mass_horizon");
    const double merged = run.waves().merger_time();
    double least = 1;
    double bounce = 0;
    for (const double lapse : between(run.history(), "lapse_min", merged - millisecond / 2, birth))
        bounce = std::max(bounce, lapse - (least = std::min(least, lapse)));
    Figures figures{ringing(run, birth),
                    {"time from the waves' peak to the first horizon in ms", (birth - merged) / millisecond, at_most(1),
                     basis::tolerance("the dynamical time: the stars orbit once in 1.0 ms when they touch")},
                    {"largest rise of the least lapse before that, as in a bounce", bounce, at_most(0.01),
                     basis::tolerance("a lapse that only falls, as in a prompt collapse")},
                    {"time with a horizon, in masses", (run.last("time") - birth) / run.mass(), from(100),
                     basis::coverage("the hole has time to settle")}};
    for (const auto more : {remnant_hole, settled_hole, bounded_constraints, coarse_balances})
        append(figures, more(run));
    return figures;
}

Figures collision(const Trial& trial) {
    if (!trial.is_full) return first_steps(trial, "relativistic-collision", 2.7);
    const Encounter run = whole_run(trial, "relativistic-collision");
    Figures figures{{"largest distance of the remnant's halves in the last millisecond, over a star's radius",
                     std::ranges::max(run.lately("separation", millisecond)) / star_of_ms1b(1.4).radius, at_most(1),
                     basis::null("half of the distance of stars that only touch")},
                    {"unbound mass by Bernoulli's criterion", run.last("mass_unbound_bernoulli")}};
    for (const auto more : {bounded_constraints, coarse_balances}) append(figures, more(run));
    return figures;
}

Figures black_hole_merger(const Trial& trial) {
    if (!trial.is_full)
        return first_steps(trial, "relativistic-black-hole-merger", energy_on_circle(4, 1.35, 48 * kilometre));
    const Encounter run = whole_run(trial, "relativistic-black-hole-merger");
    // The fit of Foucart, Hinderer & Nissanke (2018). The innermost stable orbit is at 4.233 M for a spin of 1/2.
    const double compactness = 1.35 / star_of_ms1b(1.35).radius;
    const double eta = 4 * 1.35 / square(5.35);
    const double fit =
        std::pow(0.406 * (1 - 2 * compactness) / std::cbrt(eta) - 0.139 * 4.233 * compactness / eta + 0.255, 1.761);
    const double outside = 1 - run.last("mass_absorbed") / run.first("mass");
    Figures figures{
        {"share of the star that is outside the hole", outside},
        {"the same by the fit of Foucart, Hinderer & Nissanke (2018)", fit},
        against_null("the difference over the fit", std::abs(outside / fit - 1), "a star that is swallowed whole")
            .known_to_miss(outside < 0.5)};
    for (const auto more : {remnant_hole, bounded_constraints, coarse_balances}) append(figures, more(run));
    return figures;
}

}  // namespace periastron::verify
