/// Two stars, or a star and a point mass, that orbit or meet in the x–y plane with their centre of mass at the origin.
#include "setup/hand_over.hpp"
#include "setup/orbit.hpp"
#include "setup/problems/flyby.hpp"
#include "setup/problems/solved_binary.hpp"
#include "setup/star_plan.hpp"
#include "setup/unrelaxed_star.hpp"
#include "stars/star_parameters.hpp"

namespace periastron {
namespace {

/// How many times as far apart as Eggleton's estimate the approach to overflow starts. Tides stretch a star the more,
/// the less it is condensed: a uniform one overflows at 1.2 times that. A snapshot's outermost particle, which stands
/// for its radius, lies well within the surface.
double first_margin(const Star& star) {
    constexpr double soft_binding = 6.0 / 7;  // of Γ = 5/3
    return star.shape ? 1.1 + 0.8 * std::max(soft_binding - star.shape->binding(), 0.0) : 1.45;
}

void suggest_binary(Parameters& parameters) {
    if (Spacetime::is_on_mesh(parameters)) return suggest_solved_binary(parameters);
    suggest_for_stars(parameters);
    const bool corotates = parameters.find(parameter::orbit_frame) == "corotating";
    const bool has_point_masses = parameters.repeats("point_mass") > 0 || has_star_with_core(parameters);
    parameters.suggest(parameter::radiation_reaction,
                       parameters.units().is_physical() && !corotates && !has_point_masses);
}

struct Binary {
    Physics physics;
    Relaxation relaxation;
    std::vector<StarPlan> stars;
    PointMass companion;  ///< in place of the second star
    Orbit orbit;

    [[nodiscard]] double mass_of(std::size_t body) const {
        return body < stars.size() ? stars[body].model.mass : companion.mass;
    }
    /// A body's position or velocity over that of the first relative to the second.
    [[nodiscard]] double lever_of(std::size_t body) const {
        return (body == 0 ? mass_of(1) : -mass_of(0)) / (mass_of(0) + mass_of(1));
    }
    [[nodiscard]] bool feels_tides() const {
        return orbit.preparation == Preparation::tidal || orbit.preparation == Preparation::overflow;
    }

    /// Each about the origin. The second is turned half way round the z axis, so that a binary of twins is symmetric.
    [[nodiscard]] std::vector<Particles> make_stars(Workshop& workshop) const {
        std::vector<Particles> made{stars[0].make(relaxation, 1, workshop)};
        if (stars.size() == 1) return made;
        Particles& second = made.emplace_back(stars[1].is_twin_of(stars[0]) ? Particles(made[0])
                                                                            : stars[1].make(relaxation, 2, workshop));
        for (Vec3d& position : second[field::position]) position = times(Vec3d{-1, -1, 1}, position);
        for (PointMass& core : second.point_masses()) core.position = times(Vec3d{-1, -1, 1}, core.position);
        mark_as_star(second, 2);
        return made;
    }

    [[nodiscard]] double first_separation(const std::vector<Particles>& made) const {
        double separation = orbit.separation;
        for (std::size_t i = 0; i < made.size() && orbit.separation == 0; ++i) {
            const double radius = orbit.preparation == Preparation::approximate
                                      ? extent_of(made[i])
                                      : first_margin(stars[i].model) * stars[i].model.radius;
            separation = std::max(separation, radius / roche_lobe_radius(mass_of(i), mass_of(1 - i)));
        }
        return separation;
    }

    [[nodiscard]] Particles joined(std::vector<Particles> made, double separation) const {
        const bool has_composition = std::ranges::any_of(made, [](const Particles& star) {
            return std::ranges::any_of(star.fields(),
                                       [](const FieldInfo* each) { return each->is_label && each != &field::star; });
        });
        for (std::size_t i = 0; i < made.size(); ++i) {
            if (has_composition) add_composition(made[i], *physics.eos);
            translate(made[i], {lever_of(i) * separation, 0, 0});
            made[i].number_from(1 + i * stars[0].count + ranks::total_before(made[i].size()));
        }
        if (made.size() > 1) {
            // One of them may come from a run of other matter.
            for (const FieldInfo* each : made[0].fields()) made[1].add(*each);
            made[0].append(made[1]);
            for (const PointMass& core : made[1].point_masses()) made[0].add_point_mass(core);
        } else {
            PointMass placed = companion;
            placed.position.x = lever_of(1) * separation;
            made[0].add_point_mass(placed);
        }
        return std::move(made[0]);
    }

    [[nodiscard]] Particles make(Workshop& workshop) const {
        std::vector<Particles> made = make_stars(workshop);
        std::vector<Spin> spins;
        double dynamical_time = 0;
        for (const StarPlan& star : stars) {
            spins.push_back(orbit.is_synchronised ? Spin{} : star.model.spin);
            dynamical_time = std::max(dynamical_time, star.model.dynamical_time(physics.units.gravitational_constant));
        }
        const bool overflows = orbit.preparation == Preparation::overflow;
        double separation = first_separation(made);
        Particles particles = joined(std::move(made), separation);

        double frequency = circular_speed(physics, mass_of(0), mass_of(1), separation) / separation;
        if (feels_tides()) {
            const auto approach_time = overflows ? std::optional(orbit.approach_time * dynamical_time) : std::nullopt;
            Relaxation::Pair pair =
                relaxation.make_pair(std::move(particles), spins, dynamical_time, approach_time, workshop);
            particles = std::move(pair.particles);
            frequency = pair.orbital_frequency;
            separation = centre_of_star(particles, 1).position.x / lever_of(0);
            set_spinning(particles, spins, frequency);
        } else {
            for (Spin& spin : spins) spin = spin.value_or(frequency);
            set_spinning(particles, spins, 0);
        }

        const double inspiral = physics.radiation_reaction
                                    ? physics.radiation_reaction->inspiral_speed(mass_of(0), mass_of(1), separation)
                                    : 0;
        const Vec3d relative = orbit.velocity.value_or(Vec3d{inspiral, frequency * separation, 0});
        const auto velocity = particles[field::velocity];
        const auto star = particles[field::star];
        for (std::size_t a = 0; a < particles.size(); ++a) velocity[a] += lever_of(star[a] - 1) * relative;
        for (PointMass& point : particles.point_masses())
            point.velocity += lever_of(point.star == 1 ? 0 : 1) * relative;
        hand_over(particles, *physics.eos);
        return particles;
    }
};

Recipe plan_binary(Parameters& parameters, const Physics& physics) {
    if (physics.spacetime && physics.spacetime->has_hole()) return plan_flyby(parameters, physics);
    if (physics.spacetime && physics.spacetime->star)
        parameters.refuse(parameter::spacetime_type, R"("frozen" is the metric of one star at rest, not of a binary)");
    if (physics.black_hole) parameters.get(parameter::black_hole_mass);
    if (physics.black_hole && physics.point_masses.companion)
        parameters.refuse(parameter::black_hole_mass,
                          "and a point_mass.companion would both be the second body; remove one");
    const std::optional<PointMass> companion =
        physics.black_hole ? physics.black_hole->given : physics.point_masses.companion;
    for (const auto* key : {&parameter::black_hole_position, &parameter::black_hole_velocity}) {
        if (parameters.is_given(*key)) parameters.refuse(*key, "follows from the [orbit] in a binary; remove it");
    }
    const Relaxation relaxation = Relaxation::read(parameters, physics);
    const std::vector<StarPlan> stars = plan_stars(parameters, relaxation, companion ? 1 : 2);
    require_room_for_cores(parameters, physics, stars);
    const Star second = companion ? Star{companion->mass, companion->radius, nullptr} : stars[1].model;
    const Binary binary{physics, relaxation, stars, companion.value_or(PointMass{}),
                        Orbit::read(parameters, physics, stars[0].model, second)};
    if (binary.feels_tides() && relaxation.longest == 0)
        parameters.refuse(parameter::orbit_preparation,
                          "relaxes the stars together, and relaxation.time is 0; raise that");
    std::size_t count = 0;
    for (const StarPlan& star : stars) {
        if (!star.ready) binary.orbit.require_no_spin(parameters, star.model, star.section);
        count += star.count;
    }
    return {[count] { return count; }, [binary](Workshop& workshop) { return binary.make(workshop); }};
}

}  // namespace

namespace problem {
extern const Problem binary{.suggest = suggest_binary,
                            .plan = plan_binary,
                            .suggest_for_matter = suggest_binary_mesh,
                            .places_companion = true,
                            .inherit = inherit_from_stars};
}

}  // namespace periastron
