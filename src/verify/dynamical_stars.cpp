/// Stars in a spacetime that follows them: the tests of Font et al. (2002).
#include "analysis/spectrum.hpp"
#include "verify/long_run.hpp"

namespace periastron::verify {
namespace {

/// The radial modes of linear theory, and one more.
constexpr std::array<double, 4> radial_modes{1442, 3952, 5913, 7771};

struct Ringing {
    Columns history;
    std::array<double, 3> frequencies{};  ///< in Hz
    double shift = 0;  ///< of the central density, from its first value to its mean in the last period
    double drift = 0;  ///< the same from its mean in the first

    [[nodiscard]] double mean_of(const std::string& column) const { return mean(history.at(column)); }
    [[nodiscard]] double largest_error() const {
        double error = 0;
        for (std::size_t i = 0; i < frequencies.size(); ++i)
            error = worst_of(error, std::abs(frequencies[i] / radial_modes[i] - 1));
        return error;
    }
};

Ringing ring_star(const Scratch& scratch, int particles, int cells, double spacing, double end,
                  std::vector<std::string> settings = {}) {
    const std::string name = fmt::format("{}star-{}", settings.empty() ? "" : "flat-", particles);
    settings.insert(settings.end(), {fmt::format("problem.particles={}", particles),
                                     fmt::format("mesh.cells={}", cells), fmt::format("mesh.spacing={}", spacing)});
    Ringing ringing{history_until(scratch.folder / name, example_parameters("relativistic-star", settings), end)};
    const std::vector<double>& densities = ringing.history.at("density_max");
    const double period = 1e3 * millisecond / radial_modes[0];
    const double last_density = mean(between(ringing.history, "density_max", end - period, end));
    ringing.shift = last_density / densities[0] - 1;
    ringing.drift = last_density / mean(between(ringing.history, "density_max", 0, period)) - 1;
    const double hertz = 1e-3 / millisecond;
    for (std::size_t i = 0; i < ringing.frequencies.size(); ++i) {
        // The highest peak that is nearer to this mode than to another.
        const double low = (radial_modes[i] + (i == 0 ? 0 : radial_modes[i - 1])) / 2;
        const double high = (radial_modes[i] + radial_modes[i + 1]) / 2;
        for (const double peak : spectral_peaks(ringing.history.at("time"), densities, hertz * low, hertz * high, 1))
            ringing.frequencies[i] = peak / hertz;
    }
    return ringing;
}

/// The quick forms last for one period, which is too short for a spectrum.
Figure first_swing(const Ringing& ringing) {
    const double period = 1e3 * millisecond / radial_modes[0];
    const double first = ringing.history.at("density_max")[0];
    const auto excess = [&](double start) {
        std::vector<double> excesses;
        for (const double density : between(ringing.history, "density_max", start, start + period / 2))
            excesses.push_back(density / first - 1);
        return mean(excesses);
    };
    return {"mean central density in the first half period less that in the second, as a share",
            excess(0) - excess(period / 2), above(0),
            basis::null("a star that is pushed inward is denser at first, and one that never moves is not")};
}

Basis stable_equilibrium() { return basis::tolerance("the static solution of a stable star"); }

Basis linear_modes() { return basis::tolerance("the radial modes of linear theory, as Rosswog's review gives them"); }

/// The unstable star, with a velocity at its surface.
Columns push_star(const Scratch& scratch, const Trial& trial, double velocity, double end) {
    std::vector<std::string> settings{fmt::format("star.radial_velocity={}", velocity)};
    if (!trial.is_full)
        settings.insert(settings.end(),
                        {"problem.particles=1500", "mesh.cells=24", "mesh.levels=4", "mesh.collapse_levels=1"});
    return history_until(scratch.folder / fmt::format("push{:+}", velocity), example_parameters("collapse", settings),
                         end);
}

constexpr double unstable_mass = 1.447594;

}  // namespace

Figures tov_oscillations(const Trial& trial) {
    const Scratch scratch(trial);
    if (!trial.is_full) {
        const Ringing ringing = ring_star(scratch, 2000, 24, 1.1, 0.7 * millisecond);
        return {{"shift of the central density with 2000 particles", ringing.shift, from(-0.05, 0.05),
                 stable_equilibrium()},
                first_swing(ringing)};
    }
    const Ringing coarse = ring_star(scratch, 4000, 24, 1.1, 10 * millisecond);
    const Ringing fine = ring_star(scratch, 32000, 40, 0.55, 10 * millisecond);
    const Basis falling = basis::convergence("an error falls as the resolution rises");
    Figures figures;
    for (std::size_t i = 0; i < fine.frequencies.size(); ++i) {
        figures.push_back({fmt::format("frequency of mode {} in Hz", i), fine.frequencies[i],
                           from(0.985 * radial_modes[i], 1.015 * radial_modes[i]), linear_modes()});
        figures.push_back({"the same at half the resolution", coarse.frequencies[i]});
    }
    figures.push_back({"their largest error over that at half the resolution",
                       fine.largest_error() / coarse.largest_error(), at_most(1), falling});
    figures.push_back({"drift of the central density, from the first period to the last", fine.drift, from(-0.01, 0.01),
                       stable_equilibrium()});
    figures.push_back(
        {"its shift, from the first value to the last period", fine.shift, from(-0.01, 0.01), stable_equilibrium()});
    figures.push_back({"the drift at half the resolution", coarse.drift});
    figures.push_back({"the shift at half the resolution", coarse.shift});
    figures.push_back({"the Hamiltonian constraint over that at half the resolution",
                       fine.mean_of("constraint_hamiltonian") / coarse.mean_of("constraint_hamiltonian"), at_most(1),
                       falling});
    figures.push_back({"the same for the momentum constraint",
                       fine.mean_of("constraint_momentum") / coarse.mean_of("constraint_momentum"), at_most(1),
                       falling});
    return figures;
}

Figures conformal_flatness(const Trial& trial) {
    const Scratch scratch(trial);
    const std::vector<std::string> settings{"spacetime.type=conformally-flat", "mesh.courant=1"};
    const Ringing ringing = trial.is_full ? ring_star(scratch, 4000, 24, 1.1, 10 * millisecond, settings)
                                          : ring_star(scratch, 2000, 24, 1.1, 0.7 * millisecond, settings);
    constexpr double stable_mass = 1.400160;
    Figures figures{{"shift of the central density, from the first value to the last period", ringing.shift,
                     from(-0.05, 0.05), stable_equilibrium()},
                    {"ADM mass over the star's", ringing.mean_of("mass_adm") / stable_mass, from(0.98, 1.02),
                     basis::tolerance("the mass of the TOV solution")}};
    if (!trial.is_full) {
        figures.push_back(first_swing(ringing));
        return figures;
    }
    figures.push_back({"drift of the central density, from the first period to the last", ringing.drift,
                       from(-0.01, 0.01), stable_equilibrium()});
    figures.push_back({"fundamental frequency in Hz", ringing.frequencies[0],
                       from(0.98 * radial_modes[0], 1.02 * radial_modes[0]), linear_modes()});
    figures.push_back({"first overtone", ringing.frequencies[1]});
    return figures;
}

Figures migration(const Trial& trial) {
    const Scratch scratch(trial);
    constexpr double twin_density = 1.347e-3;
    const double end = trial.is_full ? 400 : 60;
    const Columns history = push_star(scratch, trial, 0.01, end);
    Figures figures{
        {"least central density over that of the stable twin",
         std::ranges::min(history.at("density_max")) / twin_density, at_most(1),
         basis::reference("Font et al. (2002): the star swings about the stable branch, and so passes it")}};
    if (!trial.is_full) return figures;
    figures.push_back({"its mean in the second half of the run",
                       mean(between(history, "density_max", end / 2, end)) / twin_density, from(0.5, 1.5),
                       basis::tolerance("the stable TOV star of the same rest mass")});
    figures.push_back({"largest mass of a horizon", std::ranges::max(history.at("mass_horizon")), at_most(0),
                       basis::reference("Font et al. (2002): the star migrates, and does not collapse")});
    for (const double velocity : {0.0, -0.005}) {
        const Columns other = push_star(scratch, trial, velocity, 60);
        figures.push_back({fmt::format("velocity {}: the least lapse at t = 60, which was 0.27", velocity),
                           other.at("lapse_min").back()});
        figures.push_back(
            {fmt::format("velocity {}: the mass of a horizon then", velocity), other.at("mass_horizon").back()});
    }
    return figures;
}

Figures collapse(const Trial& trial) {
    const Scratch scratch(trial);
    const Columns history = trial.is_full ? push_star(scratch, trial, -0.01, 210) : push_star(scratch, trial, -0.1, 40);
    const std::vector<double>& masses = history.at("mass_horizon");
    Figures figures{{"time with a horizon, in masses",
                     (history.at("time").back() - first_time_with(history, "mass_horizon")) / unstable_mass,
                     from(trial.is_full ? 100 : 1), basis::coverage("a horizon forms, and the run goes on with it")},
                    {"error of the rest mass with what was removed",
                     std::abs(history.at("mass").back() / history.at("mass")[0] - 1), at_most(1e-12),
                     basis::rounding("mass is conserved, and summed in double precision")}};
    if (!trial.is_full) return figures;
    figures.push_back({"the horizon's last mass over the star's", masses.back() / unstable_mass, from(0.97, 1.03),
                       basis::tolerance("the star's mass, since a spherical collapse radiates nothing")});
    figures.push_back(
        {"the share of the rest mass that was removed", history.at("mass_absorbed").back() / history.at("mass")[0]});
    return figures;
}

}  // namespace periastron::verify
