#include "setup/star_parameters.hpp"

#include <cmath>
#include <numbers>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "setup/problem.hpp"
#include "setup/star_layers.hpp"
#include "stars/lane_emden.hpp"
#include "stars/profile.hpp"

namespace periastron {

const Parameter<std::string> parameter::star_path{
    {.key = "star.path", .help = "A snapshot of one relaxed star, which is taken as it is, in place of a model."}};
const Parameter<double> parameter::star_spin{{.key = "star.spin",
                                              .help = "Its rigid angular velocity about the z axis, as a share of "
                                                      "√(GM/R³). Positive is in the sense of the orbit."}};

namespace {

const Parameter<double> mass_parameter{
    {.key = "star.mass",
     .help = "The star's mass. Two of mass, radius and central density fix a star, and one does if eos.k is given. "
             "Cold matter takes the mass or the central density. By default 1, or 1.4 Msun in physical units.",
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

const Parameter<std::string> profile_parameter{
    {.key = "star.profile", .help = "A MESA profile, a GYRE model or a plain table, which gives its whole structure."}};
const Parameter<double> period_parameter{
    {.key = "star.period",
     .help = "The time of one turn, in place of star.spin. Negative is against the orbit.",
     .dimension = dimension::time}};
const Parameter<double> temperature_parameter{
    {.key = "star.temperature",
     .help = "The uniform temperature of a star of degenerate or nuclear matter, in kelvin. By default it is cold.",
     .range = from(0, 1e13)}};

/// In Roche's model a star that has swollen by half sheds mass at this share of √(GM/R³).
constexpr double fastest_spin = 0.544;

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

Star read_by_central_density(Parameters& parameters, int star, const ColdStars& stars) {
    if (parameters.is_given(mass_parameter, star))
        parameters.refuse(density_parameter, "follows from the mass; give one of the two", star);
    const double density = parameters.get(density_parameter, star);
    std::vector<std::string> ranges;
    for (const ColdStars::Branch& branch : stars.branches()) {
        const Range stable = from(branch.central_densities.front(), branch.central_densities.back());
        if (stable.holds(density)) return stars.with_central_density(density);
        ranges.push_back(stable.description());
    }
    parameters.refuse(
        density_parameter,
        fmt::format("must be {} in the run's units, where stars of this matter are stable", joined(ranges, " or ")),
        star);
}

Star read_cold_star(Parameters& parameters, int star, const ColdStars& stars, const EquationOfState& eos) {
    const UnitSystem& units = parameters.units();
    if (parameters.is_given(radius_parameter, star))
        parameters.refuse(radius_parameter, "follows from the equation of state; give the mass or the central density",
                          star);
    const std::optional<Composition> usual = eos.composition();
    const bool is_shaped_by_layers = usual && Layers::are_given(parameters, star);
    if (parameters.is_given(density_parameter, star)) {
        if (is_shaped_by_layers)
            parameters.refuse(density_parameter, "cannot fix a star with a composition; give the mass", star);
        return read_by_central_density(parameters, star, stars);
    }
    parameters.suggest(mass_parameter, default_mass(units), star);
    const double mass = parameters.get(mass_parameter, star);
    Range masses = stars.masses();
    if (is_shaped_by_layers) {
        const Layers layers = Layers::read(parameters, star, mass);
        const auto richness = [&](double within) {
            return layers.at(within).electron_fraction / usual->electron_fraction;
        };
        if (const std::optional<Star> layered = stars.with_layers(mass, richness)) return *layered;
        masses = from(masses.low * square(richness(0)), masses.high * square(richness(0)));
    } else if (masses.holds(mass)) {
        return stars.with_mass(mass);
    }
    const bool is_heavy = mass > std::sqrt(masses.low * masses.high);
    const double limit = is_heavy ? masses.high : masses.low;
    parameters.refuse(mass_parameter,
                      fmt::format("is {} mass of a star of this matter in Newtonian gravity, {:.4g}{}",
                                  is_heavy ? "above the maximum" : "below the least",
                                  units.is_physical() ? limit * units.mass / cgs::solar_mass : limit,
                                  units.is_physical() ? " Msun" : ""),
                      star);
}

Star read_profiled_star(Parameters& parameters, int section, const EquationOfState& eos) {
    if (eos.is_barotropic())
        parameters.refuse(profile_parameter,
                          R"(sets the pressure, which a polytrope cannot follow; use eos.type = "ideal")", section);
    const std::filesystem::path path = parameters.get_path(profile_parameter, section);
    const StellarProfile profile = StellarProfile::read(path, parameters.units());
    Star star = profile.star();
    const double balance = -profile.support() / star.potential_energy(parameters.units().gravitational_constant);
    if (!(std::abs(balance - 1) < 0.05))
        tell(
            fmt::format("warning: {} is not in equilibrium: its pressure is {:.3g} times what the virial theorem asks; "
                        "check its units",
                        path.string(), balance));
    return star;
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
    // Some presets' conduction drains a star at rest, and Roe's solver fails in the steep fall of its density.
    parameters.suggest(R"(gravity.self = true
        hydro = {conduction_speed = "velocity", riemann_solver = "hllc"})");
    if (is_polytrope(parameters) && !parameters.is_given(parameter::eos_k) &&
        !parameters.is_given(parameter::star_path, 1)) {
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
    if (stars.branches().empty())
        parameters.refuse(parameter::eos_type, "gives matter that is too soft for any stable star");
    return stars;
}

std::vector<int> star_sections(Parameters& parameters, int count) {
    if (parameters.repeats() > count) {
        parameters.refuse(parameter::problem_name, fmt::format("takes {} [[star]] section{}, not {}", count,
                                                               count == 1 ? "" : "s", parameters.repeats()));
    }
    std::vector<int> sections(count);
    for (int i = 0; i < count; ++i) sections[i] = std::clamp(parameters.repeats(), 1, i + 1);
    return sections;
}

std::optional<double> read_spin(Parameters& parameters, int section, const Star& star) {
    const double dynamical_time = star.dynamical_time(parameters.units().gravitational_constant);
    if (const std::optional<double> share = parameters.find(parameter::star_spin, section)) {
        if (std::abs(*share) > fastest_spin)
            parameters.refuse(
                parameter::star_spin,
                fmt::format("would shed mass from the equator; its size must be at most {}", fastest_spin), section);
        return *share / dynamical_time;
    }
    const std::optional<double> period = parameters.find(period_parameter, section);
    if (!period) return std::nullopt;
    if (const double shortest = 2 * std::numbers::pi * dynamical_time / fastest_spin; std::abs(*period) < shortest)
        parameters.refuse(
            period_parameter,
            fmt::format("would shed mass from the equator; it must be at least {:g} in the run's units", shortest),
            section);
    return 2 * std::numbers::pi / *period;
}

std::vector<Star> read_stars(Parameters& parameters, const EquationOfState& eos, const std::vector<int>& sections) {
    const std::optional<double> k = is_polytrope(parameters) ? parameters.find(parameter::eos_k) : std::nullopt;
    const std::optional<ColdStars> cold = cold_stars_of(parameters, eos);
    std::vector<Star> stars;
    for (const int section : sections) {
        Star& star = stars.emplace_back(parameters.is_given(profile_parameter, section)
                                            ? read_profiled_star(parameters, section, eos)
                                        : cold ? read_cold_star(parameters, section, *cold, eos)
                                               : read_polytrope(parameters, section, k));
        require_no_horizon(parameters, section, star);
        star.spin = read_spin(parameters, section, star).value_or(0);
        if (eos.has_temperature() && !star.pressure)
            star.temperature = parameters.find(temperature_parameter, section).value_or(0);
        if (Layers::are_given(parameters, section)) Layers::read(parameters, section, star.mass).apply_to(star);
    }
    return stars;
}

}  // namespace periastron
