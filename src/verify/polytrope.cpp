#include <cmath>

#include "base/error.hpp"
#include "particles/centre_of_mass.hpp"
#include "stars/lane_emden.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// G = M = R = 1, so the dynamical time is one.
void watch_star(const std::string& name, double gamma, int count, Figures& figures) {
    const auto simulation =
        start_example("polytrope", {fmt::format("problem.particles={}", count), fmt::format("eos.gamma={}", gamma)});
    const double start_density = central_density(*simulation);
    const double pulsation = pulsation_error(*simulation);
    double density_change = 0;
    double virial_error = 0;
    double drift = 0;
    while (simulation->time() < 20) {
        simulation->step(20);
        Diagnostics row = simulation->diagnostics();
        const double support = 2 * row["energy_kinetic"] + 3 * (gamma - 1) * row["energy_internal"];
        virial_error = worst_of(virial_error, std::abs(support / row["energy_potential"] + 1));
        density_change = worst_of(density_change, std::abs(central_density(*simulation) / start_density - 1));
        drift = worst_of(drift, norm(centre_of_mass(simulation->particles()).position));
    }
    figures.push_back({name + ": largest change of the central density", density_change, at_most(0.02),
                       basis::tolerance("a static star")});
    figures.push_back({name + ": largest error of the virial ratio", virial_error, at_most(0.01),
                       basis::tolerance("the virial theorem")});
    figures.push_back({name + ": largest drift of the centre, in radii", drift, at_most(1e-4),
                       basis::tolerance("the conservation of momentum")});
    figures.push_back({name + ": central density over Lane–Emden's", start_density / LaneEmden(gamma).central_density(),
                       from(0.9, 1.1), basis::tolerance("the Lane–Emden solution")});
    figures.push_back(against_null(name + ": error of a radial pulsation after half a period", pulsation,
                                   "gas that keeps its velocities"));
}

}  // namespace

Figures polytrope(const Trial& trial) {
    const int count = trial.is_full ? 20000 : 3000;
    Figures figures;
    watch_star("Γ = 5/3", 5.0 / 3, count, figures);
    if (trial.is_full) watch_star("Γ = 2", 2, count, figures);
    return figures;
}

}  // namespace periastron::verify
