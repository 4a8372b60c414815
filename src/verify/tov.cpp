/// Relativistic stars: their structure against independent integrations, and their ringing against linear theory.
#include "stars/tov.hpp"

#include <cmath>

#include "analysis/spectrum.hpp"
#include "base/error.hpp"
#include "ranks/sums.hpp"
#include "stars/star_parameters.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// From scripts/validate_stars.py, which shares no code with the solver here.
struct NeutronStars {
    const char* name;
    const char* crust;
    double maximum_mass, kilometres, tidal_deformability;  ///< the last two at 1.4 solar masses
};
constexpr std::array<NeutronStars, 16> neutron_stars{{
    {"SLy", "full", 2.0484, 11.706, 295.6},
    {"SLy", "one-piece", 2.0604, 11.460, 307.1},
    {"APR3", "full", 2.3657, 11.972, 367.2},
    {"APR3", "one-piece", 2.3785, 11.700, 379.0},
    {"APR4", "full", 2.1880, 11.320, 247.6},
    {"APR4", "one-piece", 2.1998, 11.092, 256.2},
    {"MPA1", "full", 2.4564, 12.434, 479.1},
    {"MPA1", "one-piece", 2.4702, 12.131, 494.0},
    {"MS1b", "full", 2.7463, 14.528, 1224.3},
    {"MS1b", "one-piece", 2.7627, 14.068, 1260.0},
    {"H4", "full", 2.0139, 13.952, 855.2},
    {"H4", "one-piece", 2.0280, 13.553, 887.7},
    {"ENG", "full", 2.2381, 11.970, 370.1},
    {"ENG", "one-piece", 2.2504, 11.701, 382.9},
    {"ALF2", "full", 1.9764, 12.703, 571.0},
    {"ALF2", "one-piece", 1.9909, 12.385, 590.7},
}};

}  // namespace

Figures tov(const Trial& /*trial*/) {
    const UnitSystem units = UnitSystem::geometric();
    const Star standard = tov_polytrope(100, 2, 1.28e-3, units);
    Vec3d errors;
    for (const NeutronStars& known : neutron_stars) {
        Parameters parameters =
            parameters_of("units.system = 'geometric'\neos.type = 'piecewise'",
                          {fmt::format("eos.name={}", known.name), fmt::format("eos.crust={}", known.crust)});
        const auto eos = EquationOfState::read(parameters);
        const ColdStars family(*eos->cold(), units, Theory::relativistic);
        const Star star = family.with_mass(1.4);
        errors = {worst_of(errors.x, std::abs(family.masses().high - known.maximum_mass)),
                  worst_of(errors.y, std::abs(star.radius * units.length / 1e5 - known.kilometres)),
                  worst_of(errors.z, std::abs(star.interior->tidal_deformability - known.tidal_deformability))};
    }
    const Basis script =
        basis::reference("the independent integration of scripts/validate_stars.py, to one in its last digit");
    return {{"K = 100: error of the mass 1.400160", std::abs(standard.mass - 1.400160), at_most(1e-6), script},
            {"K = 100: error of the baryon mass 1.506176", std::abs(standard.interior->baryon_mass() - 1.506176),
             at_most(1e-6), script},
            {"K = 100: error of the radius 9.585624", std::abs(standard.radius - 9.585624), at_most(1e-6), script},
            {"pieces: largest error of the maximum mass in Msun", errors.x, at_most(1e-4), script},
            {"pieces: largest error of the radius in km", errors.y, at_most(1e-3), script},
            {"pieces: largest error of the tidal deformability", errors.z, at_most(0.1), script}};
}

Figures frozen_star(const Trial& trial) {
    const auto simulation =
        start_example("oscillating-star", {fmt::format("problem.particles={}", trial.is_full ? 30000 : 4000)});
    const double second = 1 / simulation->physics().units.time;
    const double width = 0.15 * simulation->physics().spacetime.value().star.value().interior->radii.back();
    std::vector<double> times, core_masses;
    std::string table = "time,core_mass\n";
    for (const double end = 3e-3 * second; simulation->time() < end; simulation->step(end)) {
        const auto position = simulation->particles()[field::position];
        const auto mass = simulation->particles()[field::mass];
        times.push_back(simulation->time() / second);
        core_masses.push_back(sum_of_all(mass.size(), [&](std::size_t a) {
            return mass[a] * std::exp(-dot(position[a], position[a]) / (2 * square(width)));
        }));
        table += fmt::format("{},{}\n", times.back(), core_masses.back());
    }
    trial.keep("frozen-star", table);

    // The radial modes in Cowling's approximation.
    constexpr std::array<double, 3> modes{2686.1, 4549.4, 6341.1};
    std::vector<double> found = spectral_peaks(times, core_masses, 1500, 7200, modes.size());
    found.resize(modes.size());
    Figures figures;
    for (std::size_t i = 0; i < found.size(); ++i)
        figures.push_back({fmt::format("frequency of mode {} in Hz", i), found[i],
                           from(0.985 * modes.at(i), 1.015 * modes.at(i)),
                           basis::tolerance("the radial modes of linear theory in Cowling's approximation")});
    return figures;
}

}  // namespace periastron::verify
