#include <cmath>

#include "analysis/evrard_solution.hpp"
#include "numerics/interpolation.hpp"
#include "verify/evrard_profile.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

double median_density_error(const Particles& particles, const RadialProfile& reference) {
    const auto position = particles[field::position];
    const auto density = particles[field::density];
    std::vector<double> errors;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const double r = norm(position[a]);
        if (r > 0.05 && r < 0.6)
            errors.push_back(std::abs(density[a] / interpolate(reference.radius, reference.density, r) - 1));
    }
    return median(std::move(errors));
}

}  // namespace

Figures evrard(const Trial& trial) {
    const bool is_full = trial.is_full;
    const int count = is_full ? 100000 : 6000;
    const auto simulation = start_example("evrard", {fmt::format("problem.particles={}", count)});
    const double energy = simulation->diagnostics()["energy_total"];
    double energy_error = 0;
    advance_watching_energy(*simulation, 0.8, energy, energy_error);

    trial.keep("evrard", *simulation);
    const Range bound = at_most(is_full ? 0.1 : 0.2);
    const RadialProfile shells = evrard_solution(0.8);
    const double error = median_density_error(simulation->particles(), shells);
    const auto coarse = start_example("evrard", {fmt::format("problem.particles={}", count / 8)});
    coarse->advance_to(0.8);
    Figures figures{{"median density error at t = 0.8, against spherical shells", error, bound,
                     basis::tolerance("a solution with 1000 spherical shells")},
                    order_at_discontinuities("its order, from twice the spacing",
                                             median_density_error(coarse->particles(), shells), error)};
    const std::string name = "the same against the published profile";
    if (const RadialProfile published = published_evrard_profile(); !published.radius.empty()) {
        figures.push_back({name, median_density_error(simulation->particles(), published), bound,
                           basis::tolerance("the profile of GIZMO's test suite (Hopkins 2015)")});
    } else {
        const TestData data("evrard/evrard_exact.txt");
        figures.push_back(Figure::skipped(
            name, data.why_missing.empty() ? data.path.string() + " has no rows of numbers" : data.why_missing));
    }
    advance_watching_energy(*simulation, 3, energy, energy_error);
    figures.push_back({"largest relative energy error to t = 3", energy_error, at_most(is_full ? 2e-3 : 5e-3),
                       basis::tolerance("the conservation of energy")});
    return figures;
}

}  // namespace periastron::verify
