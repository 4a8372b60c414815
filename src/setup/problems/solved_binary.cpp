#include "setup/problems/solved_binary.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "io/initial_data_file.hpp"
#include "setup/orbit.hpp"
#include "setup/problems/initial_slice.hpp"
#include "setup/slice_star.hpp"
#include "setup/star_plan.hpp"
#include "setup/trial_orbit.hpp"
#include "stars/star_parameters.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

const Parameter<double> hole_spin{{.key = "black_hole.spin",
                                   .help = "Its dimensionless spin about the z axis, in a dynamical spacetime.",
                                   .fallback = 0,
                                   .range = from(-0.85, 0.85)}};

const Parameter<bool> starts_inward{{.key = "orbit.inspiral",
                                     .help = "Whether a circular orbit in a dynamical spacetime starts as its waves "
                                             "would have it, or as a circle of a conformally flat metric.",
                                     .fallback = true}};

const Parameter<double> radial_velocity{
    {.key = "orbit.radial_velocity",
     .help = "The rate at which the separation of that orbit changes at the start; negative is inward. By default 0.88 "
             "of Peters' rate, and all of it if the spacetime is conformally flat.",
     .dimension = dimension::velocity,
     .plausible = plausible::speed}};
const Parameter<double> frequency_factor{
    {.key = "orbit.frequency_factor",
     .help = "Its first frequency over that of a circle in a conformally flat metric. By default 1 + 2.6 μM/d² in a "
             "dynamical spacetime, for the reduced mass μ and the separation d.",
     .range = from(0.95, 1.05)}};
const Parameter<std::int64_t> eccentricity_rounds{
    {.key = "orbit.eccentricity_rounds",
     .help = "How often the set-up runs the first two orbits, measures their eccentricity, and corrects those two.",
     .fallback = 0,
     .range = from(0, 10)}};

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

/// The defaults are fitted to the eccentricities of runs.
void read_circle(Parameters& parameters, const Physics& physics, conformal::BinaryGoal& goal) {
    const double c = physics.units.c();
    const double compactness = goal.total_mass() / goal.separation;
    const double symmetric_ratio = goal.mass_of(0) * goal.lever_of(0) / goal.total_mass();
    // A stored run that lacks the keys began without these corrections.
    const bool is_corrected =
        parameters.get(starts_inward) && !parameters.is_stored() && !physics.mesh.value().is_conformally_flat;
    parameters.suggest(frequency_factor,
                       is_corrected ? std::min(1 + 2.6 * symmetric_ratio * square(compactness), 1.05) : 1);
    goal.frequency_factor = parameters.get(frequency_factor);
    if (!parameters.get(starts_inward)) return;
    // At the separation that gives the post-Newtonian frequency.
    const double peters = 12.8 * symmetric_ratio * power<3>(compactness / (1 + compactness));
    parameters.suggest(radial_velocity, -c * (is_corrected ? 0.88 : 1) * peters);
    goal.approach = -parameters.get(radial_velocity) / c;
    if (std::abs(goal.approach) > 0.05)
        parameters.refuse(radial_velocity, "must be below 0.05 c in size; give orbit.eccentricity for other orbits");
}

Orbit read_orbit(Parameters& parameters, const Physics& physics, const Bodies& bodies) {
    return Orbit::read(parameters, physics, bodies.outline(0, physics.units), bodies.outline(1, physics.units));
}

conformal::BinaryGoal read_goal(Parameters& parameters, const Physics& physics, const Bodies& bodies,
                                const Orbit& orbit) {
    const UnitSystem& units = physics.units;
    const double length_per_mass = units.length_per_mass();
    conformal::BinaryGoal goal{.stars = {},
                               .hole_mass = length_per_mass * bodies.hole_mass,
                               .hole_spin = bodies.hole_mass > 0 ? parameters.get(hole_spin) : 0,
                               .separation = orbit.separation};
    for (std::size_t i = 0; i < bodies.stars.size(); ++i) {
        const Star& star = bodies.stars[i];
        orbit.require_no_spin(parameters, star, bodies.sections[i]);
        goal.stars.push_back(
            {cold_matter_of(physics.eos, star.interior->k), units, length_per_mass * star.interior->baryon_mass(),
             length_per_mass * star.mass, star.interior->radii.back(),
             orbit.is_synchronised ? std::nullopt : std::optional(star.spin / units.c()), in_coordinates(star)});
    }
    const double reduced_mass = goal.mass_of(0) * goal.lever_of(0);
    if (orbit.velocity) {
        goal.momentum = reduced_mass / units.c() * *orbit.velocity;
    } else {
        read_circle(parameters, physics, goal);
    }
    return goal;
}

/// Corrects a goal after each of some trials. Their `recipe` solves for the goal as it then is.
void reduce_eccentricity(conformal::BinaryGoal& goal, std::int64_t rounds, const Recipe& recipe, const Physics& physics,
                         Workshop& workshop) {
    for (int round = 1; round <= rounds; ++round) {
        const Eccentricity found = try_orbit(recipe, physics, round, workshop);
        goal.frequency_factor *= found.frequency_factor;
        goal.approach -= found.radial_velocity_change;
        tell(fmt::format(
            "trial orbit {} has the eccentricity {:.5f}; the next starts with orbit.frequency_factor = {:.6f} and "
            "orbit.radial_velocity = {:.5g}",
            round, found.value, goal.frequency_factor, -physics.units.c() * goal.approach));
    }
}

Recipe plan_solved_binary(Parameters& parameters, const Physics& physics, const Bodies& bodies) {
    const Orbit orbit = read_orbit(parameters, physics, bodies);
    const conformal::BinaryGoal first_goal = read_goal(parameters, physics, bodies, orbit);
    const conformal::SolverSettings settings = conformal::SolverSettings::read(parameters);
    const std::int64_t rounds = orbit.velocity ? 0 : parameters.get(eccentricity_rounds);
    const auto goal = std::make_shared<conformal::BinaryGoal>();
    const auto solve_goal = [=](Workshop& workshop) {
        return conformal::solve_binary(*goal, settings, [&] { workshop.poll(); });
    };
    const Recipe trial = rounds > 0 ? plan_slice(parameters, physics, first_goal.stars.size(), solve_goal) : Recipe{};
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
        *goal = first_goal;
        if (orbit.frequency) {
            goal->separation =
                conformal::separation_for(*goal, *orbit.frequency / units.c(), settings, [&] { workshop.poll(); });
            tell(fmt::format("in the run's units that frequency needs a separation of {:.6g}", goal->separation));
        }
        reduce_eccentricity(*goal, rounds, trial, physics, workshop);
        data = solve_goal(workshop);
        tell_of(data, units);
        if (!kept.empty()) write_initial_data(kept, data, units);
        return data;
    };
    Recipe recipe = plan_slice(parameters, physics, first_goal.stars.size(), solve);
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
    const bool is_circular = is_circle_given(parameters);
    const double closest = closest_on_circle(first, second, bodies.hole_mass > 0);
    const double separation = is_circular ? separation_on_mesh(parameters, first.mass + second.mass, closest)
                                          : parameters.find(parameter::orbit_separation).value_or(4 * closest);
    MeshSettings::suggest_for(parameters, {.mass = first.mass + second.mass,
                                           .star_radius = tidal_stretch * std::max(first.radius, second.radius),
                                           .hole_mass = bodies.hole_mass,
                                           .separation = separation,
                                           .is_circular = is_circular});
    return [bodies](Parameters& rest, const Physics& physics) { return plan_solved_binary(rest, physics, bodies); };
}

conformal::BinaryGoal read_binary_goal(Parameters& parameters, const Physics& physics) {
    const Bodies bodies(parameters, *physics.eos);
    return read_goal(parameters, physics, bodies, read_orbit(parameters, physics, bodies));
}

}  // namespace periastron
