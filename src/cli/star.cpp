/// `star`.
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "evolve/physics.hpp"
#include "numerics/calculus.hpp"
#include "setup/examples.hpp"
#include "setup/star_parameters.hpp"

namespace periastron::cli {
namespace {

nlohmann::ordered_json figures_of(const Star& star, const UnitSystem& units) {
    const double g = units.gravitational_constant;
    return {{"mass", star.mass},
            {"baryon_mass", star.mass},
            {"radius", star.radius},
            {"central_density", star.density(0)},
            {"energy_potential", -star.shape->binding() * g * star.mass * star.mass / star.radius},
            {"dynamical_time", star.dynamical_time(g)}};
}

void print_stars(const nlohmann::ordered_json& stars, const UnitSystem& units) {
    struct Heading {
        const char* key;
        const char* unit;
        double factor;
    };
    const std::array headings{Heading{"mass", "Msun", units.mass / cgs::solar_mass},
                              Heading{"radius", "km", units.length / 1e5},
                              Heading{"central_density", "g/cm^3", units.in_cgs(dimension::density)},
                              Heading{"energy_potential", "erg", units.in_cgs(dimension::energy)},
                              Heading{"dynamical_time", "s", units.time}};
    std::string header;
    for (const auto& [key, unit, factor] : headings)
        header += fmt::format("{:>24}", units.is_physical() ? fmt::format("{}[{}]", key, unit) : key);
    fmt::print("#{}", header.substr(1));
    for (const auto& star : stars) {
        fmt::print("\n");
        for (const auto& [key, unit, factor] : headings)
            fmt::print("{:>24.6g}", star[key].get<double>() * (units.is_physical() ? factor : 1));
    }
    fmt::print("\n");
}

std::vector<Star> mass_radius_curve(Parameters& parameters, const EquationOfState& eos) {
    const std::optional<ColdStars> family = cold_stars_of(parameters, eos);
    if (!family) parameters.refuse(parameter::eos_type, R"(must be "degenerate", "piecewise" or "table" for --curve)");
    const double lowest = family->central_densities().front();
    double highest = family->central_densities().back();
    const auto clearance = [&](double density) {
        const Star star = family->with_central_density(density);
        return star.radius - horizon_of(star, parameters.units());
    };
    // Newtonian stars of stiff matter have no maximum mass, so their curve ends at the horizon.
    if (clearance(lowest) > 0 && clearance(highest) < 0) highest = find_root(clearance, lowest, highest);
    constexpr int points = 100;
    std::vector<Star> stars(points);
    for (int i = 0; i < points; ++i)
        stars[i] = family->with_central_density(lowest * std::pow(highest / lowest, i / (points - 1.0)));
    return stars;
}

}  // namespace

int star(const Arguments& arguments) {
    Parameters parameters = load_parameters(arguments.target, arguments.assignments);
    suggest_for_stars(parameters);
    const Physics physics = Physics::read(parameters);
    parameters.refuse_unread("eos.");
    const std::vector<Star> stars = arguments.curve
                                        ? mass_radius_curve(parameters, *physics.eos)
                                        : read_stars(parameters, *physics.eos, std::max(parameters.repeats(), 1));
    if (!arguments.curve) parameters.refuse_unread("star.");
    nlohmann::ordered_json figures;
    for (const Star& each : stars) figures.push_back(figures_of(each, physics.units));
    arguments.json ? fmt::print("{}\n", figures.dump(2)) : print_stars(figures, physics.units);
    return status::done;
}

}  // namespace periastron::cli
