/// Nuclear burning in one zone, in a plane, and in a collision.
#include <ranges>

#include "numerics/calculus.hpp"
#include "verify/long_run.hpp"

namespace periastron::verify {
namespace {

constexpr int nickel = isotope_count - 1;

/// In cgs, with half an electron to a nucleon.
struct Mixture {
    const Helmholtz& matter;
    ByIsotope<double> fractions;

    [[nodiscard]] double energy(double density, double temperature) const {
        const Helmholtz::Plasma plasma(matter, {density, 0.5, mean_mass_number(fractions)});
        return (plasma.cold().energy + plasma.heat(std::log(temperature)).energy)[0];
    }
    [[nodiscard]] HotMatter::State state(double density, double energy) const {
        return matter.state({density, 0.5, mean_mass_number(fractions)}, energy, 0);
    }
};

/// The least speed of a front that turns the fuel into the ash.
double chapman_jouguet_speed(const Mixture& fuel, const Mixture& ash, double density, double temperature) {
    const double energy = fuel.energy(density, temperature);
    const double pressure = fuel.state(density, energy).pressure[0];
    const double total = energy + binding_energy(ash.fractions) - binding_energy(fuel.fractions);
    const auto speed = [&](double compression) {
        const double shrinkage = (1 - 1 / compression) / density;
        const auto behind = [&](double own) { return ash.state(compression * density, own).pressure[0]; };
        const auto excess = [&](double own) { return own - total - (pressure + behind(own)) / 2 * shrinkage; };
        return std::sqrt((behind(find_root(excess, total, 20 * total)) - pressure) / shrinkage) / density;
    };
    return speed(find_minimum(speed, 1.1, 3));
}

Figures single_zones(const std::shared_ptr<const Helmholtz>& matter) {
    double worst_sum = 0, worst_heat = 0;
    const auto burnt = [&](const Burner& burner, const ByIsotope<double>& fuel, double density, double temperature,
                           double time) {
        const double energy = Mixture{*matter, fuel}.energy(density, temperature);
        Zone zone{density, 0.5, energy, temperature, time, Range{}.high, fuel};
        const bool has_ended = burner.burn({&zone, 1}).unfinished == 0;
        const double binding = binding_energy(zone.fractions) - binding_energy(fuel);
        worst_sum = worst_of(worst_sum, std::abs(std::accumulate(zone.fractions.begin(), zone.fractions.end(), -1.0)));
        worst_heat = worst_of(worst_heat, has_ended ? std::abs((zone.energy - energy) / binding - 1) : 1);
        return std::pair{zone.energy - energy, zone.fractions};
    };
    // aprox13 (Timmes 1999) in the unit test of AMReX-Astro Microphysics.
    const auto [heat, ash] = burnt({matter}, {1}, 1e6, 3e9, 0.01);
    const ByIsotope<double> reacted =
        burnt({.matter = matter, .equilibrium_temperature = 1e12}, {0, 0.5, 0.5}, 1e8, 6e9, 1).second;
    const ByIsotope<double> settled = burnt({matter}, {0, 0.5, 0.5}, 1e8, 6e9, 1).second;
    double difference = 0;
    for (int i = 0; i < isotope_count; ++i) difference = worst_of(difference, std::abs(reacted[i] - settled[i]));
    return {{"helium at 1e6 g/cm³ and 3e9 K for 10 ms: the heat over that of aprox13", heat / 3.448625e17,
             within(0.02, 1), basis::tolerance("aprox13 in the unit test of AMReX-Astro Microphysics")},
            {"its nickel, of which aprox13 has 0.2236", ash[nickel]},
            {"carbon and oxygen at 1e8 g/cm³: largest difference of the network from equilibrium", difference,
             at_most(1e-3), basis::tolerance("nuclear statistical equilibrium")},
            {"largest error of the fractions' sum", worst_sum, at_most(1e-12),
             basis::rounding("reactions conserve nucleons, in double precision")},
            {"of the heat, against the change of the binding energy", worst_heat, at_most(1e-12),
             basis::rounding("the heat is the change of the binding energy, in double precision")}};
}

/// Of the particles for which a condition holds.
std::size_t foremost(const Particles& particles, const std::function<bool(std::size_t)>& holds) {
    const auto position = particles[field::position];
    return std::ranges::max(std::views::iota(std::size_t{0}, particles.size()), {},
                            [&](std::size_t a) { return holds(a) ? position[a].x : 0; });
}

/// Where half of the carbon has burnt.
std::size_t front_of(const Particles& particles) {
    return foremost(particles,
                    [carbon = particles[field::mass_fraction(1)]](std::size_t a) { return carbon[a] < 0.25; });
}

Figures planar_detonation(const Trial& trial, const Helmholtz& matter) {
    // The spark has eight particles, so that its energy adds little to that of the fuel.
    const int count = trial.is_full ? 2400 : 800;
    const auto simulation = start_example(
        "detonation", {fmt::format("problem.particles={}", count), fmt::format("problem.spark_share={}", 8.0 / count)});
    const Particles& particles = simulation->particles();
    const double energy = simulation->diagnostics()["energy_total"];
    constexpr double first = 0.04, last = 0.075;
    simulation->advance_to(first);
    const double start = particles[field::position][front_of(particles)].x;
    simulation->advance_to(last);
    trial.keep("detonation", *simulation);
    const auto position = particles[field::position];
    const double end = position[front_of(particles)].x;
    const double speed = (end - start) / (last - first);

    // The heat that drives the front is that up to the sonic point, behind which nothing can catch up with it.
    const auto velocity = particles[field::velocity];
    const auto sound_speed = particles[field::sound_speed];
    const auto oxygen = particles[field::mass_fraction(2)];
    const std::size_t a =
        foremost(particles, [&](std::size_t b) { return oxygen[b] < 0.01 && velocity[b].x + sound_speed[b] < speed; });
    const Mixture fuel{matter, {0, 0.5, 0.5}};
    Mixture ash{matter, {}}, pure{matter, {}};
    for (int i = 0; i < isotope_count; ++i) ash.fractions[i] = particles[field::mass_fraction(i)][a];
    pure.fractions[nickel] = 1;
    Diagnostics row = simulation->diagnostics();
    return {{"the Chapman–Jouguet speed for pure nickel, over Steinwandel's",
             chapman_jouguet_speed(fuel, pure, 1e7, 1e8) / 1.232426e9, within(1e-3, 1),
             basis::tolerance("the speed in Steinwandel's luna-reference-solutions")},
            {"a detonation in carbon and oxygen at 1e7 g/cm³: its heat in erg/g",
             binding_energy(ash.fractions) - binding_energy(fuel.fractions)},
            {"its speed in km/s", speed / 1e5},
            {"that over the Chapman–Jouguet speed for this heat", speed / chapman_jouguet_speed(fuel, ash, 1e7, 1e7),
             within(0.05, 1), basis::tolerance("the theory of Chapman and Jouguet")},
            {"its error of energy, over that freed",
             std::abs((row["energy_total"] - energy) / row["energy_from_burning"] - 1), at_most(0.01),
             basis::tolerance("the conservation of energy")}};
}

}  // namespace

Figures burn_cell(const Trial& trial) {
    const auto matter = std::make_shared<const Helmholtz>(Composition{}, true, UnitSystem::cgs());
    Figures figures = single_zones(matter);
    append(figures, planar_detonation(trial, *matter));
    return figures;
}

/// Rosswog et al. (2009) have 10^51.21 erg with two million particles, and 10^51.11 on a mesh.
Figures white_dwarf_collision(const Trial& trial) {
    const Scratch scratch(trial);
    Figures figures;
    for (const int count : trial.is_full ? std::vector{25'000, 100'000} : std::vector{1000}) {
        Parameters parameters =
            example_parameters("white-dwarf-collision", {fmt::format("problem.particles={}", count)});
        const double end = Configuration::read(parameters).schedule.end.value();
        const Columns history = history_until(scratch.folder / std::to_string(count), std::move(parameters), end);
        const std::vector<double>& total = history.at("energy_total");
        const std::vector<double>& nuclear = history.at("energy_from_burning");
        double error = 0;
        for (std::size_t row = 0; row < total.size(); ++row)
            error = worst_of(error, std::abs(total[row] - nuclear[row] - total[0]));
        const bool is_resolved = count >= 100'000;
        append(figures,
               {{fmt::format("{} particles: log₁₀ of the nuclear energy in erg", count), std::log10(nuclear.back()),
                 is_resolved ? from(50.9, 51.4) : Range{},
                 basis::tolerance("51.21 by SPH and 51.11 on a grid (Rosswog et al. 2009)")},
                {"nickel-56 in solar masses", history.at("mass_ni56").back() / cgs::solar_mass,
                 is_resolved ? from(0.15, 0.6) : above(0),
                 is_resolved ? basis::tolerance("0.4 or so (Raskin et al. 2009)")
                             : basis::null("stars that never meet make none")},
                {"share of the mass that is unbound", history.at("mass_unbound").back() / history.at("mass").back()},
                {"largest error of the energy with its nuclear part, over the first total", error / std::abs(total[0]),
                 at_most(trial.is_full ? 0.01 : 0.05), basis::tolerance("the conservation of energy")}});
    }
    return figures;
}

}  // namespace periastron::verify
