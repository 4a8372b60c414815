#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "particles/centre_of_mass.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {

Figures synchronised_binary(const Trial& trial) {
    constexpr double gamma = 5.0 / 3;
    const Configuration configuration =
        Configuration::read(parameters_of(R"(
        problem.name = "binary"
        orbit = {separation = 3.6, synchronised = true}
        hydro = {kernel = "wendland-c2", neighbours = 64, energy_variable = "entropy"}
        time.courant = 0.6
        star = [{mass = 1, radius = 1}, {mass = 0.75, radius = 1}])",
                                          {fmt::format("problem.particles={}", trial.is_full ? 10000 : 1050)}));
    Workshop workshop;
    const Particles particles = configuration.recipe.make(workshop);
    Physics turning = configuration.physics;
    turning.corotates = true;
    Simulation inertial(configuration.physics);
    Simulation corotating(turning);
    inertial.start(particles);
    corotating.start(particles);

    const auto separation_in = [](const Simulation& simulation) {
        return centre_of_star(simulation.particles(), 1).position - centre_of_star(simulation.particles(), 2).position;
    };
    const double separation = norm(separation_in(inertial));
    const double period = 2 * std::numbers::pi * std::sqrt(power<3>(separation) / inertial.diagnostics()["mass"]);
    const Vec3d first = separation_in(inertial) / separation;
    double orbit_error = 0;
    constexpr int looks_per_orbit = 32;
    double virial_error = 0, wobble = 0, radial_difference = 0, difference = 0;
    for (int look = 0; look <= (trial.is_full ? 2 : 1) * looks_per_orbit; ++look) {
        for (Simulation* simulation : {&inertial, &corotating}) {
            simulation->advance_to(period * look / looks_per_orbit);
            Diagnostics row = simulation->diagnostics();
            virial_error =
                worst_of(virial_error, std::abs((2 * row["energy_kinetic"] + 3 * (gamma - 1) * row["energy_internal"]) /
                                                    row["energy_potential"] +
                                                1));
        }
        const Vec3d one = separation_in(inertial) / separation;
        const Vec3d other = separation_in(corotating) / separation;
        if (look == looks_per_orbit / 4) {
            const Vec3d turned{-first.y, first.x, 0};
            orbit_error = norm(one - turned) / norm(first - turned);
        }
        wobble = worst_of(wobble, std::abs(norm(one) - 1));
        radial_difference = worst_of(radial_difference, std::abs(norm(one) - norm(other)));
        difference = worst_of(difference, norm(one - other));
    }
    trial.keep("synchronised-binary", inertial);
    const Basis frames = basis::tolerance("the same run in the other frame");
    return {
        {"largest error of the virial theorem", virial_error, at_most(3e-3), basis::tolerance("the virial theorem")},
        {"largest change of the separation", wobble, at_most(5e-3), basis::tolerance("a circular orbit")},
        {"the two frames: largest difference in the separation", radial_difference, at_most(1e-3), frames},
        {"the two frames: largest distance between the orbits, in separations", difference, at_most(1e-2), frames},
        against_null("error of the place on Kepler's orbit after a quarter of it", orbit_error)};
}

}  // namespace periastron::verify
