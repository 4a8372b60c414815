#include "setup/problems/solved_binary.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "io/initial_data_file.hpp"
#include "setup/orbit.hpp"
#include "setup/problems/initial_slice.hpp"
#include "setup/slice_star.hpp"
#include "setup/star_plan.hpp"
#include "stars/star_parameters.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

const Parameter<double> hole_spin{{.key = "black_hole.spin",
                                   .help = "Its dimensionless spin about the z axis, in a dynamical spacetime.",
                                   .fallback = 0,
                                   .range = from(-0.85, 0.85)}};

const Parameter<bool> starts_inward{
    {.key = "orbit.inspiral",
     .help = "Whether a circular orbit in a dynamical spacetime starts with the radial speed that its waves give it.",
     .fallback = true}};

struct Bodies {
    std::vector<int> sections;
    std::vector<Star> stars;
    double hole_mass;

    Bodies(Parameters& parameters, const EquationOfState& eos)
        : sections(star_sections(parameters, parameters.is_given(parameter::black_hole_mass) ? 1 : 2)),
          stars(read_stars(parameters, eos, sections, Theory::relativistic)),
          hole_mass(parameters.find(parameter::black_hole_mass).value_or(0)) {}

    /// With its gravitational mass and its isotropic radius.
    [[nodiscard]] Star outline(std::size_t body, const UnitSystem& units) const {
        if (body == stars.size()) return {hole_mass, units.length_per_mass() * hole_mass / 2, nullptr};
        Star star = stars[body];
        star.radius = star.interior->radii.back();
        return star;
    }
};

void tell_of(const AdmData& data, const UnitSystem& units) {
    const double per_length = 1 / units.length_per_mass();
    tell(fmt::format(
        "in the run's units the ADM mass is {:.6g}, the angular momentum {:.5g}{}", per_length * data.mass,
        units.c() * per_length * data.angular_momentum,
        data.orbital_frequency > 0 ? fmt::format(" and Ω {:.5g}", units.c() * data.orbital_frequency) : ""));
}

conformal::BinaryGoal read_goal(Parameters& parameters, const Physics& physics, const Bodies& bodies) {
    const UnitSystem& units = physics.units;
    const double length_per_mass = units.length_per_mass();
    const Orbit orbit = Orbit::read(parameters, physics, bodies.outline(0, units), bodies.outline(1, units));
    conformal::BinaryGoal goal{.stars = {},
                               .hole_mass = length_per_mass * bodies.hole_mass,
                               .hole_spin = bodies.hole_mass > 0 ? parameters.get(hole_spin) : 0,
                               .separation = orbit.separation};
    for (std::size_t i = 0; i < bodies.stars.size(); ++i) {
        const Star& star = bodies.stars[i];
        orbit.require_no_spin(parameters, star, bodies.sections[i]);
        goal.stars.push_back({cold_matter_of(physics.eos, star.interior->k), units,
                              length_per_mass * star.interior->baryon_mass(), length_per_mass * star.mass,
                              star.interior->radii.back(),
                              orbit.is_synchronised ? std::nullopt : std::optional(star.spin / units.c())});
    }
    const double reduced_mass = goal.mass_of(0) * goal.lever_of(0);
    if (orbit.velocity) {
        goal.momentum = reduced_mass / units.c() * *orbit.velocity;
    } else if (parameters.get(starts_inward)) {
        // Peters' rate, at the separation that gives the post-Newtonian frequency.
        const double compactness = goal.total_mass() / orbit.separation;
        goal.approach = 12.8 * reduced_mass / goal.total_mass() * power<3>(compactness / (1 + compactness));
    }
    return goal;
}

Recipe plan_solved_binary(Parameters& parameters, const Physics& physics, const Bodies& bodies) {
    const conformal::BinaryGoal goal = read_goal(parameters, physics, bodies);
    const conformal::SolverSettings settings = conformal::SolverSettings::read(parameters);
    const auto solve = [=, units = physics.units](Workshop& workshop) {
        const std::filesystem::path kept = workshop.initial_data();
        AdmData data;
        const auto read = [&](const std::filesystem::path& path) {
            try {
                data = read_initial_data(path, units);
            } catch (const InputError& error) {
                throw StorageError("{}", error.what());  // the file is the run's own
            }
        };
        if (workshop.reuse(kept, read)) return data;
        data = conformal::solve_binary(goal, settings, [&] { workshop.poll(); });
        tell_of(data, units);
        if (!kept.empty()) write_initial_data(kept, data, units);
        return data;
    };
    Recipe recipe = plan_slice(parameters, physics, goal.stars.size(), solve);
    recipe.setup_bytes = settings.bytes_needed();
    return recipe;
}

}  // namespace

void suggest_solved_binary(Parameters& parameters) {
    parameters.suggest(parameter::spacetime_initial_data, "problem");
    suggest_for_stars(parameters);
    TovPlacement::suggest(parameters);
}

Problem::Plan suggest_binary_mesh(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos) {
    if (!Spacetime::is_on_mesh(parameters)) return nullptr;
    const UnitSystem& units = parameters.units();
    const Bodies bodies(parameters, *eos);
    const Star first = bodies.outline(0, units);
    const Star second = bodies.outline(1, units);
    constexpr double tidal_stretch = 1.05;
    MeshSettings::suggest_for(parameters, {.mass = first.mass + second.mass,
                                           .star_radius = tidal_stretch * std::max(first.radius, second.radius),
                                           .hole_mass = bodies.hole_mass,
                                           .separation = parameters.find(parameter::orbit_separation).value_or(0)});
    return [bodies](Parameters& rest, const Physics& physics) { return plan_solved_binary(rest, physics, bodies); };
}

conformal::BinaryGoal read_binary_goal(Parameters& parameters, const Physics& physics) {
    return read_goal(parameters, physics, Bodies(parameters, *physics.eos));
}

}  // namespace periastron
