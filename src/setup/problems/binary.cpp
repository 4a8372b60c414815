/// Two relaxed stars without spin, on a circular orbit about the z axis.
#include <cmath>

#include "setup/relaxation.hpp"
#include "setup/requirements.hpp"
#include "setup/star_parameters.hpp"

namespace periastron {
namespace {

const Parameter<double> separation{
    {.key = "orbit.separation",
     .help = "The distance between the stars' centres. By default 1.75 times the sum of their radii.",
     .dimension = dimension::length,
     .range = above(0)}};

void suggest_binary(Parameters& parameters) {
    suggest_for_stars(parameters);
    parameters.suggest(parameter::radiation_reaction, parameters.units().is_physical());
}

void displace(Particles& particles, const Vec3d& position, const Vec3d& velocity) {
    for (Vec3d& value : particles[field::position]) value += position;
    for (Vec3d& value : particles[field::velocity]) value += velocity;
}

/// Turns a star half way round the z axis, so that a binary of twins is symmetric.
Particles turned(Particles particles) {
    for (Vec3d& position : particles[field::position]) position = times(Vec3d{-1, -1, 1}, position);
    std::ranges::fill(particles[field::star], 2);
    return particles;
}

Recipe plan_binary(Parameters& parameters, const Physics& physics) {
    std::vector<Star> stars = read_stars(parameters, *physics.eos, 2);
    const Relaxation relaxation = Relaxation::read(parameters, physics);
    const double contact = stars[0].radius + stars[1].radius;
    const double distance = parameters.find(separation).value_or(1.75 * contact);
    if (distance < contact) {
        parameters.refuse(separation,
                          fmt::format("makes the stars overlap; it must be at least the sum of their radii, "
                                      "{:g} in the run's units",
                                      contact));
    }

    // All particles have one mass, so each star's mass is rounded to a whole number of them.
    const auto count = static_cast<std::size_t>(parameters.get(parameter::problem_particles));
    const double mass = stars[0].mass + stars[1].mass;
    const auto first_count = static_cast<std::size_t>(std::round(static_cast<double>(count) * (stars[0].mass / mass)));
    const std::array counts{first_count, count - first_count};
    for (const int i : {0, 1}) {
        relaxation.check(parameters, counts[i]);
        stars[i].mass = mass * (static_cast<double>(counts[i]) / static_cast<double>(count));
    }
    const Vec3d velocity{physics.radiation_reaction
                             ? physics.radiation_reaction->inspiral_speed(stars[0].mass, stars[1].mass, distance)
                             : 0,
                         std::sqrt(physics.units.gravitational_constant * mass / distance), 0};

    const auto make = [=](Workshop& workshop) {
        Particles first = relaxation.make_star(stars[0], counts[0], 1, workshop);
        Particles second =
            turned(stars[1].is_twin_of(stars[0]) ? first : relaxation.make_star(stars[1], counts[1], 2, workshop));
        displace(first, stars[1].mass / mass * Vec3d{distance, 0, 0}, stars[1].mass / mass * velocity);
        displace(second, -stars[0].mass / mass * Vec3d{distance, 0, 0}, -stars[0].mass / mass * velocity);
        first.number_from(1 + ranks::total_before(first.size()));
        second.number_from(1 + counts[0] + ranks::total_before(second.size()));
        first.append(second);
        return first;
    };
    return {[count] { return count; }, make};
}

}  // namespace

namespace problem {
extern const Problem binary{suggest_binary, plan_binary};
}

}  // namespace periastron
