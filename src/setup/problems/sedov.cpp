/// A point explosion in a cold, uniform gas (Sedov 1959).
#include <cmath>

#include "ranks/sums.hpp"
#include "setup/placement.hpp"
#include "setup/requirements.hpp"

namespace periastron {
namespace {

const Parameter<double> blast_energy{{.key = "problem.energy",
                                      .help = "The energy of the blast.",
                                      .fallback = 1,
                                      .dimension = dimension::energy,
                                      .range = above(0)}};
const Parameter<double> ambient_density{{.key = "problem.density",
                                         .help = "The density of the gas around the blast.",
                                         .fallback = 1,
                                         .dimension = dimension::density,
                                         .range = above(0)}};
const Parameter<double> blast_width{
    {.key = "problem.width",
     .help = "The blast's energy is spread as exp(-r²/width²). By default it is 1.5 particle spacings.",
     .dimension = dimension::length,
     .range = above(0)}};
const Parameter<Vec3d> bulk_velocity{{.key = "problem.velocity",
                                      .help = "A velocity that all the gas of the blast shares.",
                                      .fallback = std::vector<Atom>{0, 0, 0},
                                      .dimension = dimension::velocity}};

const Parameter<Vec3d> blast_centre{
    {.key = "problem.centre",
     .help = "Where the blast is; by default in the middle of the box. The box gets all of its energy, also at a wall.",
     .dimension = dimension::length}};

/// The share of the blast's energy that the ambient gas has.
constexpr double ambient_share = 1e-8;

void suggest_sedov(Parameters& parameters) {
    parameters.suggest(R"(box = {min = [-0.5, -0.5, -0.5], max = [0.5, 0.5, 0.5], boundary = "periodic"})");
}

Recipe plan_sedov(Parameters& parameters, const Physics& physics) {
    require_internal_energy(parameters, physics);
    forbid_radiation_reaction(parameters, physics);
    const Box& box = physics.box;
    const Placement placement = Placement::read(parameters, physics);
    const std::size_t count = placement.count();
    const double energy = parameters.get(blast_energy);
    const double spacing = std::pow(box.volume() / static_cast<double>(count), 1.0 / box.dimensions);
    const double width = parameters.find(blast_width).value_or(1.5 * spacing);
    const double density = parameters.get(ambient_density);
    Vec3d centre = parameters.find(blast_centre).value_or(0.5 * (box.low + box.high));
    Vec3d velocity = parameters.get(bulk_velocity);
    for (int axis = box.dimensions; axis < 3; ++axis) centre[axis] = velocity[axis] = 0;

    const auto make = [=](Workshop& workshop) {
        Particles particles = placement.place([=](const Vec3d&) { return density; }, workshop);
        const double mass = density * box.volume();
        const double particle_mass = mass / static_cast<double>(count);
        const auto position = particles[field::position];
        std::ranges::fill(particles[field::velocity], velocity);

        const auto heat = particles[field::internal_energy];
        for (std::size_t a = 0; a < heat.size(); ++a) heat[a] = square(norm(position[a] - centre) / width);
        // Measured from the nearest particle, so that even a very narrow blast heats one.
        const double nearest = least_of_all(heat.size(), [&](std::size_t a) { return heat[a]; });
        for (double& value : heat) value = std::exp(nearest - value);
        const double total = sum_of_all(heat.size(), [&](std::size_t a) { return heat[a]; });
        for (double& value : heat) value = energy * (value / (total * particle_mass) + ambient_share / mass);
        return particles;
    };
    return {[count] { return count; }, make};
}

}  // namespace

namespace problem {
extern const Problem sedov{suggest_sedov, plan_sedov};
}

}  // namespace periastron
