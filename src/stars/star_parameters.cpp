#include "stars/star_parameters.hpp"

#include <cmath>
#include <numbers>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/findings.hpp"
#include "base/text.hpp"
#include "stars/lane_emden.hpp"
#include "stars/polytrope_parameters.hpp"
#include "stars/profile.hpp"
#include "stars/softened_core.hpp"
#include "stars/star_layers.hpp"

namespace periastron {

const Parameter<std::string> parameter::star_path{
    {.key = "star.path", .help = "A snapshot of one relaxed star, which is taken as it is, in place of a model."}};
const Parameter<double> parameter::star_spin{{.key = "star.spin",
                                              .help = "Its rigid angular velocity about the z axis, as a share of "
                                                      "√(GM/R³). Positive is in the sense of the orbit."}};
const Parameter<double> parameter::star_radial_velocity{
    {.key = "star.radial_velocity",
     .help = "Sets a lone star ringing. The speed of its surface, in a motion that grows with the radius; negative is "
             "inward.",
     .dimension = dimension::velocity,
     .plausible = plausible::speed}};
const Parameter<Vec3d> parameter::star_velocity{
    {.key = "star.velocity",
     .help = "That of a lone star as a whole. On a mesh it and its metric get a Lorentz boost.",
     .dimension = dimension::velocity,
     .plausible = plausible::speed}};
const Parameter<double> parameter::star_mass{
    {.key = "star.mass",
     .help = "The star's mass. Two of mass, radius and central density fix a star, and one does if eos.k is given. "
             "Cold matter takes the mass or the central density. By default 1, or 1.4 Msun in physical units.",
     .dimension = dimension::mass,
     .range = above(0),
     .plausible = plausible::mass}};
const Parameter<double> parameter::star_radius{
    {.key = "star.radius",
     .help = "Its radius. By default 1, or 12 km in physical units; for a TOV star 10, or 20 km.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};
const Parameter<double> parameter::star_central_density{{.key = "star.central_density",
                                                         .help = "Its central density.",
                                                         .dimension = dimension::density,
                                                         .range = above(0),
                                                         .plausible = plausible::density}};
const Parameter<double> parameter::star_core_radius{
    {.key = "star.core_radius",
     .help =
         "Gives a giant a point-mass core that is softened over this radius, about a tenth of the star's. Within it "
         "a profile's gas is rebuilt in equilibrium, and the core has the rest of the mass.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};

namespace {

const Parameter<double> core_mass_parameter{
    {.key = "star.core_mass",
     .help = "The mass of that core, of which the rest of star.mass is a polytropic envelope. With a profile, that is "
             "taken as it is for the envelope alone, as Phantom writes a softened one.",
     .dimension = dimension::mass,
     .range = above(0),
     .plausible = plausible::mass}};
const Parameter<std::string> profile_parameter{
    {.key = "star.profile", .help = "A model of MESA, GYRE, FGONG or KEPLER, or a plain table: its whole structure."}};
const Parameter<double> period_parameter{
    {.key = "star.period",
     .help = "The time of one turn, in place of star.spin. Negative is against the orbit.",
     .dimension = dimension::time}};
const Parameter<double> temperature_parameter{
    {.key = "star.temperature",
     .help = "The uniform temperature of a star of degenerate or nuclear matter. By default it is cold.",
     .range = from(0, 1e13),
     .is_temperature = true,
     .plausible = plausible::temperature}};

/// In Roche's model a star that has swollen by half sheds mass at this share of √(GM/R³).
constexpr double fastest_spin = 0.544;
constexpr double widest_white_dwarf = 0.08 * cgs::solar_radius;

Star read_by_central_density(Parameters& parameters, int section, const ColdStars& stars) {
    if (parameters.is_given(parameter::star_mass, section))
        parameters.refuse(parameter::star_central_density, "follows from the mass; give one of the two", section);
    const double density = parameters.get(parameter::star_central_density, section);
    std::vector<std::string> ranges;
    for (const ColdStars::Branch& branch : stars.branches()) {
        const Range stable = from(branch.central_densities.front(), branch.central_densities.back());
        if (stable.holds(density)) return stars.with_central_density(density);
        ranges.push_back(stable.description());
    }
    parameters.refuse(
        parameter::star_central_density,
        fmt::format("must be {} in the run's units, where stars of this matter are stable", joined(ranges, " or ")),
        section);
}

Star read_cold_star(Parameters& parameters, int section, const ColdStars& stars, const EquationOfState& eos,
                    Theory theory) {
    const UnitSystem& units = parameters.units();
    if (parameters.is_given(parameter::star_radius, section))
        parameters.refuse(parameter::star_radius,
                          "follows from the equation of state; give the mass or the central density", section);
    const bool is_shaped_by_layers =
        eos.composition() && theory == Theory::newtonian && Layers::are_given(parameters, section);
    if (parameters.is_given(parameter::star_central_density, section)) {
        if (is_shaped_by_layers)
            parameters.refuse(parameter::star_central_density, "cannot fix a star with a composition; give the mass",
                              section);
        return read_by_central_density(parameters, section, stars);
    }
    parameters.suggest(parameter::star_mass, default_mass(units), section);
    const double mass = parameters.get(parameter::star_mass, section);
    Range masses = stars.masses();
    if (is_shaped_by_layers) {
        const Layers layers = Layers::read(parameters, section, mass);
        const auto ratio = [&](double within, double density) { return layers.density_ratio(eos, within, density); };
        if (const std::optional<Star> layered = stars.with_layers(mass, ratio)) return *layered;
        const std::vector<double>& centres = stars.branches()[0].central_densities;
        masses = from(masses.low * square(ratio(0, centres.front())), masses.high * square(ratio(0, centres.back())));
    } else if (masses.holds(mass)) {
        return stars.with_mass(mass);
    }
    const bool is_heavy = mass > std::sqrt(masses.low * masses.high);
    const double limit = is_heavy ? masses.high : masses.low;
    const bool is_cut_off =
        is_heavy && theory == Theory::relativistic &&
        stars.branches().back().central_densities.back() >= eos.cold()->central_densities().back().high;
    parameters.refuse(parameter::star_mass,
                      fmt::format("is {} mass of a star of this matter in {}, {:.4g}{}{}",
                                  is_heavy ? "above the maximum" : "below the least",
                                  theory == Theory::newtonian ? "Newtonian gravity" : "general relativity",
                                  units.is_physical() ? limit * units.mass / cgs::solar_mass : limit,
                                  units.is_physical() ? " Msun" : "",
                                  is_cut_off ? ". Its centre is at the end of the table, and one that goes on to "
                                               "higher densities may have heavier stars"
                                             : ""),
                      section);
}

double read_core_radius(Parameters& parameters, int section, double star_radius) {
    const double radius = parameters.get(parameter::star_core_radius, section);
    if (radius > star_radius / 2)
        parameters.refuse(
            parameter::star_core_radius,
            fmt::format("must be at most half of the star's radius, which is {:g} in the run's units", star_radius),
            section);
    return radius;
}

Star read_condensed_polytrope(Parameters& parameters, int section, const EquationOfState& eos) {
    if (eos.is_barotropic())
        parameters.refuse(core_mass_parameter, R"(needs matter with an energy of its own; use eos.type = "ideal")",
                          section);
    const double mass = parameters.get(parameter::star_mass, section);
    const double radius = parameters.get(parameter::star_radius, section);
    const StellarCore core{parameters.get(core_mass_parameter, section), read_core_radius(parameters, section, radius)};
    if (core.mass >= mass)
        parameters.refuse(core_mass_parameter, "must be less than star.mass, which includes it", section);
    parameters.suggest(parameter::star_gamma, eos.gamma().value_or(5.0 / 3), section);
    return condensed_polytrope(parameters.get(parameter::star_gamma, section), mass, radius, core,
                               parameters.units().gravitational_constant);
}

Star read_profiled_star(Parameters& parameters, int section, const EquationOfState& eos) {
    if (eos.is_barotropic())
        parameters.refuse(profile_parameter,
                          R"(sets the pressure, which a polytrope cannot follow; use eos.type = "ideal")", section);
    const std::filesystem::path path = parameters.get_path(profile_parameter, section);
    const StellarProfile profile = StellarProfile::read(path, parameters.units());
    Star star = profile.star();
    if (const std::optional<double> core_mass = parameters.find(core_mass_parameter, section)) {
        star.core = {*core_mass, read_core_radius(parameters, section, star.radius)};
        star.mass += *core_mass;
    }
    const double balance = -profile.support() / star.virial(parameters.units().gravitational_constant);
    if (!(std::abs(balance - 1) < 0.05))
        Findings::add(
            fmt::format("{} is not in equilibrium: its pressure is {:.3g} times what the virial theorem asks; "
                        "check its units, or give star.core_mass if it is an envelope without its core",
                        path.string(), balance));
    if (star.core.mass > 0 || !parameters.is_given(parameter::star_core_radius, section)) return star;
    const std::optional<Star> giant = with_softened_core(profile, read_core_radius(parameters, section, star.radius),
                                                         parameters.units().gravitational_constant);
    if (!giant)
        parameters.refuse(
            parameter::star_core_radius,
            "leaves no mass for a core, since the star is too little condensed within it; raise or remove it", section);
    return *giant;
}

/// The matter's usual composition is a white dwarf's. With that an ordinary star would need several times its
/// temperature, and the radiation would make it unstable.
void complete_composition(Parameters& parameters, int section, Star& star) {
    const bool is_chosen =
        std::ranges::any_of(std::array{"eos.electron_fraction", "eos.mass_number"},
                            [&](const char* key) { return parameters.is_given(Parameters::declaration(key)); });
    if (is_chosen || star.radius * parameters.units().length < widest_white_dwarf) return;
    Layers::solar(parameters, section, star.gas_mass()).apply_to(star);
    tell(
        fmt::format("note: star {} has no composition, so it is given 70% hydrogen and 30% helium; "
                    "star.composition sets another",
                    section));
}

void require_no_horizon(Parameters& parameters, int section, const Star& star) {
    const double horizon = horizon_of(star, parameters.units());
    if (star.radius > horizon) return;
    parameters.refuse(star.gamma ? parameter::star_radius : parameter::star_mass,
                      fmt::format("puts the star inside its own horizon, at {:g} in the run's units; make it {}lighter",
                                  horizon, star.gamma ? "larger or " : ""),
                      section);
}

}  // namespace

void suggest_polytropic_constant(Parameters& parameters, Theory theory) {
    if (!is_polytrope(parameters) || parameters.is_given(parameter::eos_k) ||
        parameters.is_suggested(parameter::eos_k) || parameters.is_given(parameter::star_path, 1))
        return;
    parameters.suggest(parameter::eos_k, polytropic_constant(read_polytrope(parameters, 1, {}, theory),
                                                             parameters.units().gravitational_constant));
}

double horizon_of(const Star& star, const UnitSystem& units) {
    return units.speed_of_light ? 2 * units.gravitational_constant * star.mass / square(*units.speed_of_light) : 0;
}

std::optional<ColdStars> cold_stars_of(Parameters& parameters, const EquationOfState& eos, Theory theory) {
    if (eos.cold() == nullptr) return std::nullopt;
    ColdStars stars(*eos.cold(), parameters.units(), theory);
    if (stars.branches().empty())
        parameters.refuse(parameter::eos_type, "gives matter that is too soft for any stable star");
    return stars;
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

std::vector<Star> read_stars(Parameters& parameters, const EquationOfState& eos, const std::vector<int>& sections,
                             Theory theory) {
    if (!eos.is_barotropic() && eos.cold() == nullptr && !eos.gamma())
        parameters.refuse(parameter::eos_type,
                          "has neither a cold state nor a single exponent, and a star needs one of them");
    const bool is_newtonian = theory == Theory::newtonian;
    // Relativistic stars are customarily named by their K, also if they are then evolved as an ideal gas.
    const bool takes_k = is_polytrope(parameters) || (!is_newtonian && eos.gamma());
    const std::optional<double> k = takes_k ? parameters.find(parameter::eos_k) : std::nullopt;
    const std::optional<ColdStars> cold = cold_stars_of(parameters, eos, theory);
    std::vector<Star> stars;
    for (const int section : sections) {
        const bool has_profile = parameters.is_given(profile_parameter, section);
        if (has_profile && !is_newtonian)
            parameters.refuse(profile_parameter, "is Newtonian, and cannot give a TOV star", section);
        const bool has_core = parameters.is_given(parameter::star_core_radius, section) ||
                              parameters.is_given(core_mass_parameter, section);
        if (has_core && !is_newtonian)
            parameters.refuse(parameter::star_core_radius, "is Newtonian, and cannot be given to a TOV star", section);
        Star& star = stars.emplace_back(has_profile ? read_profiled_star(parameters, section, eos)
                                        : has_core  ? read_condensed_polytrope(parameters, section, eos)
                                        : cold      ? read_cold_star(parameters, section, *cold, eos, theory)
                                                    : read_polytrope(parameters, section, k, theory));
        require_no_horizon(parameters, section, star);
        star.spin = read_spin(parameters, section, star).value_or(0);
        if (eos.has_temperature() && !star.pressure)
            star.temperature = parameters.find(temperature_parameter, section).value_or(0);
        if (is_newtonian && Layers::are_given(parameters, section))
            Layers::read(parameters, section, star.gas_mass()).apply_to(star);
        if (star.pressure && !star.composition && eos.composition()) complete_composition(parameters, section, star);
    }
    return stars;
}

}  // namespace periastron
