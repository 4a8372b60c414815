#include <cmath>

#include "base/error.hpp"
#include "stars/cold_stars.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// Chandrasekhar's white dwarfs with two nucleons an electron, from an independent integration.
struct WhiteDwarf {
    double solar_masses, kilometres, potential_energy;
};
constexpr std::array<WhiteDwarf, 5> white_dwarfs{{{0.2, 14657, -6.2325e48},
                                                  {0.3, 12465, -1.6612e49},
                                                  {0.6, 8840.9, -9.6633e49},
                                                  {0.9, 6452.2, -3.1309e50},
                                                  {1.2, 4165.0, -9.4482e50}}};

Figures white_dwarf_structure() {
    const auto matter = degenerate(0.5, 14, UnitSystem::cgs());
    const ColdStars family(*matter->cold(), cgs::gravitational_constant);
    double radius_error = 0;
    double energy_error = 0;
    for (const auto [solar_masses, kilometres, potential_energy] : white_dwarfs) {
        const Star star = family.with_mass(solar_masses * cgs::solar_mass);
        const double energy = -star.shape->binding() * cgs::gravitational_constant * square(star.mass) / star.radius;
        radius_error = std::max(radius_error, std::abs(star.radius / (1e5 * kilometres) - 1));
        energy_error = std::max(energy_error, std::abs(energy / potential_energy - 1));
    }
    return {{"white dwarfs: largest error of the radius", radius_error, at_most(1e-3)},
            {"white dwarfs: largest error of the potential energy", energy_error, at_most(1e-3)},
            {"white dwarfs: limiting mass in Msun", family.masses().high / cgs::solar_mass, from(1.4555, 1.4565)}};
}

void watch_cold_star(const std::string& example, int count, Figures& figures) {
    const auto simulation = start_example(example, {fmt::format("problem.particles={}", count)});
    const Physics& physics = simulation->physics();
    const double g = physics.units.gravitational_constant;
    const Star model = ColdStars(*physics.eos->cold(), g).with_mass(simulation->diagnostics()["mass"]);
    const double start_density = central_density(*simulation);
    double change = 0;
    for (const double end = 20 * model.dynamical_time(g); simulation->time() < end;) {
        simulation->step(end);
        change = std::max(change, std::abs(central_density(*simulation) / start_density - 1));
    }
    figures.push_back({example + ": largest change of the central density", change, at_most(0.02)});
    figures.push_back(
        {example + ": central density over the model's", start_density / model.density(0), from(0.9, 1.1)});
}

}  // namespace

Figures stars(const Trial& trial) {
    Figures figures = white_dwarf_structure();
    for (const char* example : {"white-dwarf", "neutron-star"})
        watch_cold_star(example, trial.is_full ? 10000 : 2000, figures);
    return figures;
}

}  // namespace periastron::verify
