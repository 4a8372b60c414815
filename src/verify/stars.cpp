#include <cmath>
#include <set>

#include "base/error.hpp"
#include "stars/star_parameters.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// Chandrasekhar's white dwarfs with two nucleons an electron, from scripts/validate_stars.py.
struct WhiteDwarf {
    double solar_masses, kilometres, potential_energy;
};
constexpr std::array<WhiteDwarf, 5> white_dwarfs{{{0.2, 14657, -6.2325e48},
                                                  {0.3, 12465, -1.6612e49},
                                                  {0.6, 8840.9, -9.6633e49},
                                                  {0.9, 6452.2, -3.1309e50},
                                                  {1.2, 4165.0, -9.4481e50}}};

Figures white_dwarf_structure() {
    const auto matter = degenerate(0.5, 14, UnitSystem::cgs());
    const ColdStars family(*matter->cold(), UnitSystem::cgs());
    double radius_error = 0;
    double energy_error = 0;
    for (const auto [solar_masses, kilometres, potential_energy] : white_dwarfs) {
        const Star star = family.with_mass(solar_masses * cgs::solar_mass);
        const double energy = star.potential_energy(cgs::gravitational_constant);
        radius_error = worst_of(radius_error, std::abs(star.radius / (1e5 * kilometres) - 1));
        energy_error = worst_of(energy_error, std::abs(energy / potential_energy - 1));
    }
    const Basis script =
        basis::reference("the independent integration of scripts/validate_stars.py, which is given to five digits");
    return {{"white dwarfs: largest error of the radius", radius_error, at_most(1e-4), script},
            {"white dwarfs: largest error of the potential energy", energy_error, at_most(1e-4), script},
            {"white dwarfs: limiting mass in Msun", family.masses().high / cgs::solar_mass, from(1.4555, 1.4565),
             basis::reference("Chandrasekhar's mass of 1.456, to its last digit")}};
}

struct LoneStar {
    Star model;
    std::unique_ptr<Simulation> simulation;

    /// `settings` are TOML for the matter and the star.
    LoneStar(const std::string& settings, int count) {
        Configuration configuration = Configuration::read(parameters_of(
            settings, {"problem.name=star", fmt::format("problem.particles={}", count), "units.system=cgs"}));
        model = read_stars(configuration.parameters, *configuration.physics.eos, {1})[0];
        simulation = start_simulation(configuration);
    }
};

void watch_lone_star(const std::string& name, const std::string& settings, const Trial& trial, Figures& figures) {
    const auto [model, simulation] = LoneStar(settings, trial.is_full ? 4000 : 2000);
    const double start_density = central_density(*simulation);
    const double pulsation = pulsation_error(*simulation);
    double change = 0;
    for (const double end = 20 * model.dynamical_time(cgs::gravitational_constant); simulation->time() < end;) {
        simulation->step(end);
        change = worst_of(change, std::abs(central_density(*simulation) / start_density - 1));
    }
    figures.push_back(
        {name + ": largest change of the central density", change, at_most(0.02), basis::tolerance("a static star")});
    figures.push_back({name + ": central density over the model's", start_density / model.density(0), from(0.9, 1.1),
                       basis::tolerance("the star in one dimension")});
    figures.push_back(against_null(name + ": error of a radial pulsation after half a period", pulsation,
                                   "gas that keeps its velocities"));
}

/// Soft stars swell with the bias of a Wendland kernel's density, which the quintic spline lacks.
void weigh_profile(const std::filesystem::path& path, Figures& figures) {
    const std::string name = path.filename();
    const auto [model, simulation] =
        LoneStar(fmt::format(R"(
        eos.type = "{}"
        star.profile = {}
        hydro = {{kernel = "m6", neighbours = 100}}
        relaxation.tolerance = 1e-5
        time.courant = 0.6)",
                             name.find("wd") == std::string::npos ? "ideal" : "degenerate", to_toml(path.string())),
                 20000);
    Diagnostics row = simulation->diagnostics();
    figures.push_back({name + ": error of the mass", std::abs(row["mass"] / model.mass - 1), at_most(1e-12),
                       basis::rounding("the particles share the profile's mass, in double precision")});
    figures.push_back({name + ": potential energy when relaxed, over the profile's",
                       row["energy_potential"] / model.potential_energy(cgs::gravitational_constant), from(0.98, 1.02),
                       basis::tolerance("MESA's profile")});
}

/// Public tables and profiles, which are not part of the project.
void watch_stars_from_files(const Trial& trial, Figures& figures) {
    if (const TestData table("ns_eos/compose_SLy9"); table.why_missing.empty()) {
        watch_lone_star("table", "eos.type = \"table\"\neos.path = " + to_toml(table.path.string()), trial, figures);
    } else {
        figures.push_back(Figure::skipped("a star from a table", table.why_missing));
    }
    if (const TestData profiles("mesa"); profiles.why_missing.empty()) {
        for (const std::filesystem::path& path :
             std::set<std::filesystem::path>(std::filesystem::directory_iterator(profiles.path), {}))
            weigh_profile(path, figures);
    } else {
        figures.push_back(Figure::skipped("stars from MESA's profiles", profiles.why_missing));
    }
}

}  // namespace

Figures stars(const Trial& trial) {
    Figures figures = white_dwarf_structure();
    const auto watch = [&](const std::string& name, const std::string& settings) {
        watch_lone_star(name, settings, trial, figures);
    };
    watch("degenerate", "eos.type = \"degenerate\"\nstar.mass = \"0.6 Msun\"");
    watch("piecewise", R"(eos = {type = "piecewise", name = "SLy"})");
    watch("bag", R"(eos.type = "bag")");
    watch("hybrid", R"(eos = {type = "bag", name = "SLy", bag_constant = "110 MeV/fm^3"})");
    if (!trial.is_full) return figures;
    watch("polytrope", R"(eos = {type = "polytrope", gamma = 2})");
    watch("ideal", R"(eos.type = "ideal")");
    watch_stars_from_files(trial, figures);
    return figures;
}

}  // namespace periastron::verify
