/// Neutrino leakage. The limits are those of its formulas, with the published constants and Fermi integrals by
/// quadrature.
#include <numbers>

#include "microphysics/neutrino_rates.hpp"
#include "numerics/calculus.hpp"
#include "ranks/sums.hpp"
#include "setup/hand_over.hpp"
#include "setup/lattice.hpp"
#include "setup/specimen.hpp"
#include "verify/long_run.hpp"

namespace periastron::verify {
namespace {

constexpr double neutrino_cell = power<3>(1.239842e-10);  // (hc)³ in MeV and cm

double exact_fermi_integral(int order, double eta) {
    return integrate([=](double x) { return std::pow(x, order) / (1 + std::exp(x - eta)); }, 0, std::max(eta, 0.0) + 60,
                     100);
}

/// Thin gas of free nucleons, whose pairs and plasmons are seen alone where there are no nucleons.
double transparent_error(double temperature, double eta) {
    constexpr double density = 1e9;
    constexpr double baryons = density / cgs::atomic_mass;
    const auto rates = [&](double neutrons, double protons) {
        return NeutrinoRates({eta * temperature, 0, neutrons, protons, 0}, density, temperature, {0, 0, 0}, 6);
    };
    const NeutrinoRates gas = rates(0.7, 0.3), plasma = rates(0, 0);
    const auto fermi = [&](int order, int sign) { return exact_fermi_integral(order, sign * eta); };
    const auto unblocked = [](double energy) { return square(1 / (1 + std::exp(-energy))); };
    const double capture = 0.018448 * std::pow(temperature, 5);
    const double pair_energy = (fermi(4, 1) / fermi(3, 1) + fermi(4, -1) / fermi(3, -1)) / 2;
    const double strength =
        cgs::speed_of_light * 1.76e-44 / square(0.511 * neutrino_cell) * std::pow(temperature, 9) / baryons;
    const double pairs =
        square(8 * std::numbers::pi) * fermi(3, 1) * fermi(3, -1) * pair_energy * unblocked(pair_energy);
    const double y = 0.05565 * std::sqrt(square(std::numbers::pi) / 3 + eta * eta);
    const double plasmon_energy = 1 + y * y / (2 + 2 * y);
    const double plasmons = 137.036 / 3 * std::pow(std::numbers::pi * y * y, 3) * std::exp(-y) * (1 + y) *
                            plasmon_energy * unblocked(plasmon_energy);
    double worst = 0;
    for (const Wide& ratio : {(gas.number.x - plasma.number.x) / (0.3 * capture * fermi(4, 1)),
                              (gas.number.y - plasma.number.y) / (0.7 * capture * fermi(4, -1)),
                              (gas.energy.x - plasma.energy.x) / (0.3 * capture * temperature * fermi(5, 1)),
                              (gas.energy.y - plasma.energy.y) / (0.7 * capture * temperature * fermi(5, -1)),
                              plasma.energy.x / (strength * (0.065089 * pairs + 0.9216 * plasmons)),
                              plasma.energy.z / (strength * (0.055911 * pairs + 0.0064 * plasmons))})
        worst = worst_of(std::abs(ratio[0] - 1), worst);
    return worst;
}

/// Neutrinos in equilibrium leave in the time of diffusion.
double opaque_error(double temperature, double eta) {
    constexpr double density = 1e11, column = 1e4;
    constexpr double baryons = density / cgs::atomic_mass;
    constexpr double neutrinos = 1.5;  // their degeneracy
    const NeutrinoRates rates({eta * temperature, (eta - neutrinos) * temperature, 0.7, 0.3, 0}, density, temperature,
                              {column, column, column}, 6);
    double worst = 0;
    for (int kind = 0; const int sign : {1, -1, 0}) {
        const double own = sign * neutrinos;
        const double blocking = 1 + std::exp(sign * eta - exact_fermi_integral(5, own) / exact_fermi_integral(4, own));
        const double targets = std::array{0.7, 0.3, 0.0}[kind];
        const double opacity =
            1.76e-44 / square(0.511) * baryons * (1 + (1 + 3 * square(1.23)) * targets / blocking) / 4;
        const double flow = 4 * std::numbers::pi * cgs::speed_of_light * (sign == 0 ? 4 : 1) * opacity * temperature /
                            (6 * neutrino_cell * column * column * baryons);
        worst =
            worst_of(std::abs(rates.number[kind][0] / (flow * exact_fermi_integral(0, own)) - 1),
                     std::abs(rates.energy[kind][0] / (flow * temperature * exact_fermi_integral(1, own)) - 1), worst);
        ++kind;
    }
    return worst;
}

Figures limits() {
    double transparent = 0, opaque = 0;
    for (const double temperature : {1.0, 5.0, 30.0}) {
        for (const double eta : {0.0, 0.7, 3.0, 8.0}) {
            transparent = worst_of(transparent_error(temperature, eta), transparent);
            opaque = worst_of(opaque_error(temperature, eta), opaque);
        }
        // Only in gas this degenerate do plasmons outshine pairs.
        transparent = worst_of(transparent_error(temperature, 20), transparent);
    }
    const NeutrinoRates plasma({0, 0, 0, 0, 0}, 1, 1, {0, 0, 0}, 6);
    const double mean_energy = exact_fermi_integral(4, 0) / exact_fermi_integral(3, 0);
    const double pairs =
        2 * cgs::megaelectronvolt_per_nucleon * plasma.energy.x[0] * square(1 + std::exp(-mean_energy));
    const Basis formulas = basis::tolerance("the scheme's formulas with exact Fermi integrals");
    return {{"transparent gas: largest error of a rate", transparent, at_most(0.02), formulas},
            {"its pairs' power at 1 MeV, over 9.72e24 erg/cm³/s", pairs / 9.72e24, within(0.02, 1), formulas},
            {"opaque gas: largest error of a rate", opaque, at_most(0.02), formulas}};
}

/// The books of a run, against what it has lost. `work` is what has been done on the gas.
Figures books(const std::string& name, Diagnostics first, Diagnostics last, double work, double bound,
              const Basis& basis) {
    const double loss = first["energy_total"] + work - last["energy_total"];
    const double leptons = first["mass"] * (first["electron_fraction_mean"] - last["electron_fraction_mean"]);
    return {{name + ": the share of the internal energy that neutrinos take",
             last["energy_to_neutrinos"] / first["energy_internal"], above(0),
             basis::null("gas that does nothing emits nothing")},
            {"the loss of energy over that", loss / last["energy_to_neutrinos"], within(bound, 1), basis},
            {"the loss of electrons over their lepton number", leptons / last["leptons_to_neutrinos"], within(1e-9, 1),
             basis::rounding("lepton number is conserved, in double precision")}};
}

Figures sphere(const Trial& trial) {
    constexpr double radius = 2e6, density = 1e12;
    Parameters parameters = parameters_of(R"(units.system = "cgs"
        eos = {type = "nuclear", name = "SLy"}
        neutrinos.scheme = "leakage"
        time.courant = 0.1)",
                                          {});
    Simulation simulation(Physics::read(parameters));
    const EquationOfState& eos = *simulation.physics().eos;
    Particles ball =
        stretched_ball(trial.is_full ? 100'000 : 10'000, 4 * std::numbers::pi / 3 * density * power<3>(radius),
                       [](double share) { return radius * std::cbrt(share); });
    Specimen specimen{eos, density, {0.3}};
    specimen.heat_to(1e11);
    specimen.copy_to(ball);
    hand_over(ball, eos);
    simulation.start(std::move(ball));

    // Heavy neutrinos are only scattered, on each nucleon alike.
    constexpr double opacity = 1.76e-44 / square(0.511) / 4 * density / cgs::atomic_mass;
    const auto position = simulation.particles()[field::position];
    const auto column = simulation.particles()[field::neutrino_column];
    const auto error = [&](std::size_t a) {
        return std::abs(column[a].z / (opacity * radius) - 1 + norm(position[a]) / radius);
    };
    Figures figures{{"a uniform sphere: largest error of the optical depth, over that of its centre",
                     greatest_of_all(position.size(), error), at_most(0.1),
                     basis::tolerance("the exact optical depth")}};
    trial.keep("sphere", simulation);
    const Diagnostics first = simulation.diagnostics();
    for (int step = 0; step < 30; ++step) simulation.step(Bounds::far);
    // Here the balance has the errors of the gas's own steps too.
    append(figures, books("as it expands", first, simulation.diagnostics(), 0, 0.01,
                          basis::tolerance("the conservation of energy")));
    return figures;
}

/// A summed density has single precision, and may change in its last digit even at rest. The Newtonian gas integrates
/// its density instead. The relativistic one cannot, so the work of such changes enters the books.
Figures gas_at_rest(const std::string& spacetime, const std::string& density) {
    const auto box = start_toml(R"(problem = {name = "uniform", particles = 64, density = 1e11, temperature = 1e11}
        eos = {type = "nuclear", name = "SLy"}
        neutrinos.scheme = "transparent"
        time.max_dt = 1e-6)",
                                {"spacetime.type=" + spacetime, "hydro.density=" + density});
    const auto integral = [&](auto value) {
        const Particles& gas = box->particles();
        return sum_of_all(gas.size(),
                          [&](std::size_t a) { return value(a) * gas[field::mass][a] / gas[field::density][a]; });
    };
    const auto volume = [&] { return integral([](std::size_t) { return 1.0; }); };
    const Diagnostics first = box->diagnostics();
    double work = 0;
    for (int step = 0; step < 100; ++step) {
        const double before = volume();
        const double pressure = integral([&](std::size_t a) { return box->particles()[field::pressure][a]; }) / before;
        box->step(Bounds::far);
        work += pressure * (before - volume());
    }
    return books("transparent gas at rest, " + spacetime, first, box->diagnostics(), work, 1e-9,
                 basis::rounding("gas at rest loses only what it emits, in double precision"));
}

Figures shining_merger(const Trial& trial) {
    const Scratch scratch(trial);
    const Parameters parameters = example_parameters("neutrino-merger", {});
    const double end = Configuration::read(parameters).schedule.end.value();
    const Columns history = history_until(scratch.folder / "merger", parameters, end);
    const auto lately = [&](const std::string& column) { return mean(between(history, column, end - 3e-3, end)); };
    const double luminosity = lately("luminosity_nu_e") + lately("luminosity_nu_anti_e") + lately("luminosity_nu_x");
    const Basis order = basis::reference("the order of the 8, 15 and 20 MeV in Rosswog's review");
    return {{"a merger's last 3 ms: the luminosity in 1e53 erg/s", luminosity / 1e53, from(0.2, 5),
             basis::tolerance("2e53 erg/s or so, which Rosswog's review gives for other matter")},
            {"the mean energy of electron neutrinos in MeV", lately("mean_energy_nu_e")},
            {"of their antiparticles", lately("mean_energy_nu_anti_e"), above(lately("mean_energy_nu_e")), order},
            {"of heavy ones", lately("mean_energy_nu_x"), above(lately("mean_energy_nu_anti_e")), order}};
}

}  // namespace

Figures leakage(const Trial& trial) {
    Figures figures = limits();
    append(figures, sphere(trial));
    append(figures, gas_at_rest("newtonian", "continuity"));
    append(figures, gas_at_rest("minkowski", "summation"));
    if (trial.is_full) append(figures, shining_merger(trial));
    return figures;
}

}  // namespace periastron::verify
