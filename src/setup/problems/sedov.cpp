/// A point explosion in a cold, uniform gas (Sedov 1959).
#include <cmath>

#include "setup/lattice.hpp"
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

/// The share of the blast's energy that the ambient gas has.
constexpr double ambient_share = 1e-8;

void suggest(Parameters& parameters) {
    parameters.suggest(R"(box = {min = [-0.5, -0.5, -0.5], max = [0.5, 0.5, 0.5], boundary = "periodic"})");
}

Recipe plan(Parameters& parameters, const Physics& physics) {
    require_internal_energy(parameters, physics);
    forbid_radiation_reaction(parameters, physics);
    const Box& box = physics.box;
    const auto cells = lattice_cells(box, parameters.get(parameter::problem_particles));
    const std::size_t count = cells[0] * cells[1] * cells[2];
    const double energy = parameters.get(blast_energy);
    const double width = parameters.find(blast_width).value_or(1.5 * box.extent().x / static_cast<double>(cells[0]));
    double mass = parameters.get(ambient_density);
    Vec3d velocity = parameters.get(bulk_velocity);
    for (int axis = 0; axis < 3; ++axis) axis < box.dimensions ? mass *= box.extent()[axis] : velocity[axis] = 0;

    const auto make = [=](Workshop&) {
        Particles particles(count);
        const double particle_mass = mass / static_cast<double>(count);
        const auto position = particles[field::position];
        std::ranges::copy(cubic_lattice(box, cells), position.begin());
        std::ranges::fill(particles[field::velocity], velocity);
        std::ranges::fill(particles[field::mass], particle_mass);

        const auto heat = particles[field::internal_energy];
        const Vec3d centre = 0.5 * (box.low + box.high);
        for (std::size_t a = 0; a < count; ++a) heat[a] = square(norm(position[a] - centre) / width);
        // Measured from the nearest particle, so that even a very narrow blast heats one.
        const double nearest = std::ranges::min(heat);
        double total = 0;
        for (double& value : heat) total += value = std::exp(nearest - value);
        for (double& value : heat) value = energy * (value / (total * particle_mass) + ambient_share / mass);
        return particles;
    };
    return {[count] { return count; }, make};
}

}  // namespace

namespace problem {
extern const Problem sedov{suggest, plan};
}

}  // namespace periastron
