/// Stars that a Newtonian black hole strips or tears up.
#include <cmath>

#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// A synchronised star at the start of overflow, as Lee & Kluźniak (1999) had it.
void watch_overflow(const std::string& name, double gamma, const Trial& trial, Figures& figures) {
    const auto simulation = start_toml(
        R"(
        problem.name = "binary"
        units.system = "geometric"
        star = {mass = 1.4, radius = "13.4 km"}
        black_hole.mass = 4.5
        orbit.synchronised = true
        hydro = {kernel = "wendland-c2", neighbours = 64, energy_variable = "entropy"}
        gravity.tolerance = 2e-3
        relaxation.tolerance = 1e-5
        time.courant = 0.6)",
        {fmt::format("problem.particles={}", trial.is_full ? 8000 : 600), fmt::format("eos.gamma={}", gamma)});
    Diagnostics first = simulation->diagnostics();
    // The episode is over when the star is gone, or when the transfer has fallen to a tenth of its peak.
    const double end = 0.02 / simulation->physics().units.time;
    double peak_rate = 0;
    Diagnostics row = first;
    for (bool is_over = false; !is_over && simulation->time() < end;) {
        simulation->step(end);
        row = simulation->diagnostics();
        peak_rate = std::max(peak_rate, row["transfer_rate"]);
        is_over = row["mass_star_1"] < 0.8 * first["mass_star_1"] && row["transfer_rate"] < 0.1 * peak_rate;
    }
    trial.keep(fmt::format("black-hole-{:.2f}", gamma), *simulation);
    const bool is_stiff = gamma > 2;
    const double angular_momentum = row["angular_momentum_z"] + row["angular_momentum_radiated_z"];
    const Vec3d momentum{row["momentum_x"], row["momentum_y"], row["momentum_z"]};
    const double left = row["mass_star_1"] / first["mass_star_1"];
    figures.push_back(
        {name + ": share of the star that is left", left, is_stiff ? from(64.0 / 600) : at_most(0),
         basis::reference(is_stiff ? "Lee & Kluźniak (1999): the core of a star with Γ = 3 survives; a core must "
                                     "fill a kernel, also in the quick form"
                                   : "Lee & Kluźniak (1999): a star with Γ = 5/3 is disrupted completely")});
    if (is_stiff) {
        figures.push_back({name + ": share that it has lost", 1 - left, from(0.2),
                           basis::coverage("the first episode of transfer is over")});
        figures.push_back({name + ": separation then, over the first", row["separation"] / first["separation"], from(1),
                           basis::theory("an orbit widens when mass flows from the lighter body to the heavier")});
    }
    figures.push_back({name + ": Msun absorbed", row["mass_black_hole"] - first["mass_black_hole"], from(0.1),
                       basis::coverage("the balances are tested while the hole absorbs gas")});
    figures.push_back({name + ": error of the mass", std::abs(row["mass"] / first["mass"] - 1), at_most(1e-12),
                       basis::rounding("mass is conserved, and summed in double precision")});
    figures.push_back({name + ": momentum over the star's first",
                       norm(momentum) * first["separation"] / first["angular_momentum_z"], at_most(1e-6),
                       basis::rounding("momentum is conserved, with forces in single precision")});
    figures.push_back({name + ": error of the angular momentum",
                       std::abs(angular_momentum / first["angular_momentum_z"] - 1), at_most(1e-3),
                       basis::tolerance("the conservation of angular momentum")});
}

}  // namespace

Figures black_hole(const Trial& trial) {
    Figures figures;
    watch_overflow("Γ = 3", 3, trial, figures);
    watch_overflow("Γ = 5/3", 5.0 / 3, trial, figures);
    return figures;
}

/// The fit of Guillochon & Ramirez-Ruiz (2013) gives 0.244.
Figures tidal_disruption(const Trial& trial) {
    const auto simulation =
        start_example("tidal-disruption",
                      {fmt::format("problem.particles={}", trial.is_full ? 30000 : 3000), "orbit.penetration=0.7"});
    const double star_mass = simulation->diagnostics()["mass_star_1"];
    const double dynamical_time = std::sqrt(power<3>(cgs::solar_radius) / (cgs::gravitational_constant * star_mass));
    simulation->advance_to(60 * dynamical_time);
    trial.keep("tidal-disruption", *simulation);
    Diagnostics row = simulation->diagnostics();
    const double lost = star_mass - row["mass_star_1"];
    return {{"share of its mass that the star loses at β = 0.7", lost / star_mass, from(0.19, 0.29),
             basis::tolerance("0.244, from the fit of Guillochon & Ramirez-Ruiz (2013)")},
            {"share of that which escapes", row["mass_unbound"] / lost, from(0.4, 0.6),
             basis::tolerance("one half, as the two tidal tails of a parabolic orbit are alike")}};
}

}  // namespace periastron::verify
