#include "setup/star_parameters.hpp"

#include <cmath>

#include "base/error.hpp"
#include "setup/problem.hpp"
#include "stars/lane_emden.hpp"

namespace periastron {
namespace {

const Parameter<double> mass_parameter{
    {.key = "star.mass",
     .help = "The star's mass. Two of mass, radius and central density fix a star, and one does if eos.k is given. "
             "Cold matter takes the mass or the central density. By "
             "default 1, or 1.4 Msun in physical units.",
     .dimension = dimension::mass,
     .range = above(0)}};
const Parameter<double> radius_parameter{{.key = "star.radius",
                                          .help = "Its radius. By default 1, or 12 km in physical units.",
                                          .dimension = dimension::length,
                                          .range = above(0)}};
const Parameter<double> density_parameter{{.key = "star.central_density",
                                           .help = "Its central density.",
                                           .dimension = dimension::density,
                                           .range = above(0)}};
const Parameter<double> gamma_parameter{
    {.key = "star.gamma",
     .help =
         "The exponent of its structure, P ∝ ρ^Γ, in an ideal gas. By default eos.gamma, which makes it isentropic.",
     .range = above(1.2, 10)}};

Value default_mass(const UnitSystem& units) { return units.is_physical() ? Value{"1.4 Msun"} : Value{1}; }

bool is_polytrope(Parameters& parameters) { return parameters.get(parameter::eos_type) == "polytrope"; }

double read_gamma(Parameters& parameters, int star) {
    const double of_gas = parameters.get(parameter::eos_gamma);
    const double gamma = is_polytrope(parameters) ? of_gas : parameters.find(gamma_parameter, star).value_or(of_gas);
    if (gamma <= 1.2) parameters.refuse(parameter::eos_gamma, "must be above 1.2, or the star has no surface");
    if (gamma > of_gas)
        parameters.refuse(gamma_parameter, "must not exceed eos.gamma, or the star is convective", star);
    return gamma;
}

/// With `k`, that is the K of P = K ρ^Γ.
Star read_polytrope(Parameters& parameters, int star, std::optional<double> k) {
    const bool is_physical = parameters.units().is_physical();
    const auto given = [&] {
        return std::ranges::count_if(std::array{&mass_parameter, &radius_parameter, &density_parameter},
                                     [&](const auto* each) { return parameters.find(*each, star).has_value(); });
    };
    const int needed = k ? 1 : 2;
    if (given() == 3)
        parameters.refuse(density_parameter, "follows from the mass and the radius; give two of the three", star);
    if (given() < needed) parameters.suggest(mass_parameter, default_mass(parameters.units()), star);
    if (given() < needed) parameters.suggest(radius_parameter, is_physical ? Value{"12 km"} : Value{1}, star);
    std::optional<double> mass = parameters.find(mass_parameter, star);
    std::optional<double> radius = parameters.find(radius_parameter, star);
    const std::optional<double> density = parameters.find(density_parameter, star);

    const double gamma = read_gamma(parameters, star);
    const LaneEmden model(gamma);
    const double g = parameters.units().gravitational_constant;
    // M/R³ where the density is given, and M^(2-Γ) R^(3Γ-4) where K is.
    const double compactness = density.value_or(0) / model.central_density();
    const double product = k.value_or(0) / (g * model.k());
    if (density && !mass && !radius) radius = std::sqrt(product * std::pow(compactness, gamma - 2));
    if (density && radius) mass = compactness * std::pow(*radius, 3);
    if (density && mass && !radius) radius = std::cbrt(*mass / compactness);
    if (mass && !radius) {
        if (std::abs(3 * gamma - 4) < 1e-3)
            parameters.refuse(mass_parameter, "follows from K at Γ = 4/3; give the radius", star);
        radius = std::pow(product * std::pow(*mass, gamma - 2), 1 / (3 * gamma - 4));
    }
    if (radius && !mass) {
        if (std::abs(gamma - 2) < 1e-3)
            parameters.refuse(radius_parameter, "follows from K at Γ = 2; give the mass", star);
        mass = std::pow(product * std::pow(*radius, 4 - 3 * gamma), 1 / (2 - gamma));
    }

    Star result = polytropic_star(gamma, mass.value_or(0), radius.value_or(0));
    if (k && !(std::abs(polytropic_constant(result, g) / *k - 1) < 1e-3)) {
        parameters.refuse(
            radius_parameter,
            fmt::format("and the star's other values need K = {:g}, but eos.k is {:g}; give only one of mass, "
                        "radius and central density, or use the ideal gas",
                        polytropic_constant(result, g), *k),
            star);
    }
    return result;
}

Star read_cold_star(Parameters& parameters, int star, const ColdStars& stars) {
    const UnitSystem& units = parameters.units();
    if (parameters.is_given(radius_parameter, star))
        parameters.refuse(radius_parameter, "follows from the equation of state; give the mass or the central density",
                          star);
    if (const std::optional<double> density = parameters.find(density_parameter, star)) {
        if (parameters.is_given(mass_parameter, star))
            parameters.refuse(density_parameter, "follows from the mass; give one of the two", star);
        const Range stable = from(stars.central_densities().front(), stars.central_densities().back());
        if (!stable.holds(*density))
            parameters.refuse(density_parameter,
                              fmt::format("must be {} in the run's units, where stars of this matter are stable",
                                          stable.description()),
                              star);
        return stars.with_central_density(*density);
    }
    parameters.suggest(mass_parameter, default_mass(units), star);
    const double mass = parameters.get(mass_parameter, star);
    if (stars.masses().holds(mass)) return stars.with_mass(mass);
    const bool is_heavy = mass > stars.masses().high;
    const double limit = is_heavy ? stars.masses().high : stars.masses().low;
    parameters.refuse(mass_parameter,
                      fmt::format("is {} mass of a star of this matter in Newtonian gravity, {:.4g}{}",
                                  is_heavy ? "above the maximum" : "below the least",
                                  units.is_physical() ? limit * units.mass / cgs::solar_mass : limit,
                                  units.is_physical() ? " Msun" : ""),
                      star);
}

void require_no_horizon(Parameters& parameters, int section, const Star& star) {
    const double horizon = horizon_of(star, parameters.units());
    if (star.radius > horizon) return;
    parameters.refuse(star.gamma ? radius_parameter : mass_parameter,
                      fmt::format("puts the star inside its own horizon, at {:g} in the run's units; make it {}lighter",
                                  horizon, star.gamma ? "larger or " : ""),
                      section);
}

}  // namespace

void suggest_for_stars(Parameters& parameters) {
    parameters.suggest("gravity.self = true");
    if (is_polytrope(parameters) && !parameters.is_given(parameter::eos_k)) {
        parameters.suggest(parameter::eos_k, polytropic_constant(read_polytrope(parameters, 1, {}),
                                                                 parameters.units().gravitational_constant));
    }
}

double horizon_of(const Star& star, const UnitSystem& units) {
    return units.speed_of_light ? 2 * units.gravitational_constant * star.mass / square(*units.speed_of_light) : 0;
}

std::optional<ColdStars> cold_stars_of(Parameters& parameters, const EquationOfState& eos) {
    if (eos.cold() == nullptr) return std::nullopt;
    ColdStars stars(*eos.cold(), parameters.units().gravitational_constant);
    if (stars.central_densities().size() < 2)
        parameters.refuse(parameter::eos_type, "gives matter that is too soft for any stable star");
    return stars;
}

std::vector<Star> read_stars(Parameters& parameters, const EquationOfState& eos, int count) {
    if (parameters.repeats() > count) {
        parameters.refuse(parameter::problem_name, fmt::format("takes {} [[star]] section{}, not {}", count,
                                                               count == 1 ? "" : "s", parameters.repeats()));
    }
    const std::optional<double> k = is_polytrope(parameters) ? parameters.find(parameter::eos_k) : std::nullopt;
    const std::optional<ColdStars> cold = cold_stars_of(parameters, eos);
    std::vector<Star> stars;
    for (int star = 1; star <= count; ++star) {
        const int section = std::clamp(parameters.repeats(), 1, star);
        stars.push_back(cold ? read_cold_star(parameters, section, *cold) : read_polytrope(parameters, section, k));
        require_no_horizon(parameters, section, stars.back());
    }
    return stars;
}

}  // namespace periastron
