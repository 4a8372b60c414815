#include "verify/verification.hpp"

#include <cmath>
#include <cstdlib>
#include <numeric>

#include "api/export.hpp"
#include "base/error.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/examples.hpp"
#include "storage/atomic_file.hpp"

namespace periastron {

namespace verify {
using Case = Figures(const Trial&);
Case kernels, gradients, conservation, sound_wave, shock_tubes, sedov, noh, gresho, kelvin_helmholtz, rayleigh_taylor,
    schulz_rinne, apm, gravity, evrard, polytrope, stars, inspiral, synchronised_binary, mass_transfer, black_hole,
    tidal_disruption, ejecta, recovery, relativistic_shocks, advection, newtonian_limit, kerr_orbits, michel, tov,
    frozen_star, gauge_wave, linear_wave, noise, stationary_hole, puncture, coupling, tov_oscillations, moving_star,
    tidal_mode, wave_zone, relativistic_inspiral, migration, collapse, binary_initial_data, conformal_flatness, merger,
    prompt_collapse, collision, black_hole_merger, helmholtz, burn_cell, white_dwarf_collision, hot_tables, leakage,
    individual_steps, schemes;
}  // namespace verify

std::span<const Verification> verifications() {
    static const std::vector<Verification> all{
        {"kernels", "normalisation, and the density on a lattice", verify::kernels},
        {"gradients", "every prescription on a disturbed lattice", verify::gradients},
        {"conservation", "momentum, energy and torque in random schemes", verify::conservation},
        {"sound-wave", "the order of convergence", verify::sound_wave},
        {"shock-tubes", "every preset and solver against the exact solution", verify::shock_tubes},
        {"sedov", "a blast wave against Sedov's solution", verify::sedov},
        {"noh", "an implosion against the exact solution", verify::noh},
        {"gresho", "a steady vortex", verify::gresho},
        {"kelvin-helmholtz", "the growth of a shear instability", verify::kelvin_helmholtz},
        {"rayleigh-taylor", "heavy gas sinks into light gas", verify::rayleigh_taylor},
        {"schulz-rinne", "Riemann problems in two dimensions", verify::schulz_rinne},
        {"apm", "equal masses follow a density", verify::apm},
        {"gravity", "the multipole method against direct summation", verify::gravity},
        {"evrard", "a collapsing sphere against spherical shells", verify::evrard},
        {"polytrope", "a relaxed star stays as it is", verify::polytrope},
        {"stars", "stars of every kind of matter, and from profiles", verify::stars},
        {"inspiral", "a wide binary against Peters' rate and the strain of point masses", verify::inspiral},
        {"synchronised-binary", "the virial theorem, and the orbit in two frames", verify::synchronised_binary},
        {"mass-transfer", "two white dwarfs, and what errors of angular momentum do", verify::mass_transfer},
        {"black-hole", "a stiff star survives overflow and a soft one does not", verify::black_hole},
        {"tidal-disruption", "the mass that a grazing star loses", verify::tidal_disruption},
        {"ejecta", "thirty decades of density, in both precisions", verify::ejecta},
        {"recovery", "relativistic primitives from random states and metrics", verify::recovery},
        {"relativistic-shocks", "three tubes against the exact solution", verify::relativistic_shocks},
        {"advection", "a wedge at 0.9999 c keeps its density", verify::advection},
        {"newtonian-limit", "slow relativistic gas against Newtonian gas", verify::newtonian_limit},
        {"kerr-orbits", "frequencies and constants of motion, in both coordinates", verify::kerr_orbits},
        {"michel", "steady accretion against the exact flow", verify::michel},
        {"tov", "masses, radii and tidal deformabilities", verify::tov},
        {"frozen-star", "a star rings in its own metric", verify::frozen_star},
        {"gauge-wave", "the order of Einstein's equations on the mesh", verify::gauge_wave},
        {"linear-wave", "a gravitational wave keeps its shape", verify::linear_wave},
        {"noise", "random errors on flat space do not grow", verify::noise},
        {"stationary-hole", "every term of the equations, on a spinning hole", verify::stationary_hole},
        {"puncture", "a black hole settles on its trumpet, and rings", verify::puncture},
        {"coupling", "from the mesh to particles, and back", verify::coupling},
        {"tov-oscillations", "a star rings in full general relativity", verify::tov_oscillations},
        {"moving-star", "a star crosses the mesh and its boxes without drag", verify::moving_star},
        {"tidal-mode", "a star's quadrupole rings as its tidal deformability implies", verify::tidal_mode},
        {"wave-zone", "short waves reach the spheres of a merger's mesh, and leave", verify::wave_zone},
        {"migration", "an unstable star moves to the stable branch", verify::migration},
        {"collapse", "the same star becomes a black hole", verify::collapse},
        {"binary-initial-data", "a solved binary against one of LORENE", verify::binary_initial_data},
        {"conformal-flatness", "a star rings in a spacetime without waves", verify::conformal_flatness},
        {"relativistic-inspiral", "two orbits: eccentricity, flux, spin and chirp", verify::relativistic_inspiral,
         Quick::smoke_test},
        {"merger", "two neutron stars and their waves, in both spacetimes", verify::merger, Quick::smoke_test},
        {"prompt-collapse", "two heavy stars leave a black hole, which settles", verify::prompt_collapse,
         Quick::smoke_test},
        {"collision", "two neutron stars collide in full general relativity", verify::collision, Quick::smoke_test},
        {"black-hole-merger", "a hole tears up a neutron star, and the masses add up", verify::black_hole_merger,
         Quick::smoke_test},
        {"helmholtz", "stellar matter against reference states and its own identities", verify::helmholtz},
        {"burn-cell", "the α network in one zone, and in a planar detonation", verify::burn_cell},
        {"white-dwarf-collision", "two white dwarfs collide and explode", verify::white_dwarf_collision},
        {"hot-tables", "the nuclear model against its table, and recovery in that", verify::hot_tables},
        {"leakage", "neutrinos in two limits, from a sphere and from a merger", verify::leakage},
        {"individual-steps", "a blast and a collapse with individual steps", verify::individual_steps},
        {"schemes", "each preset's errors and cost", verify::schemes},
    };
    return all;
}

void Trial::keep(const std::string& name, const Simulation& simulation) const {
    if (folder.empty()) return;
    std::filesystem::create_directories(folder);
    export_particles({.particles = simulation.particles(), .time = simulation.time(), .box = simulation.physics().box},
                     folder / (name + ".hdf5"), true);
}

void Trial::keep(const std::string& name, const std::string& csv) const {
    if (folder.empty()) return;
    std::filesystem::create_directories(folder);
    write_text_atomically(folder / (name + ".csv"), csv);
}

Scratch::Scratch(const Trial& trial) : folder(trial.folder), is_kept(!folder.empty()) {
    if (!is_kept) {
        std::string name = std::filesystem::temp_directory_path() / "periastron-XXXXXX";
        if (mkdtemp(name.data()) == nullptr) throw StorageError("cannot create the folder {}", name);
        folder = name;
    }
    std::filesystem::create_directories(folder);
}

Scratch::~Scratch() {
    std::error_code ignored;
    if (!is_kept) std::filesystem::remove_all(folder, ignored);
}

TestData::TestData(const std::string& name) {
    const char* const folder = std::getenv("PERIASTRON_TEST_DATA");  // NOLINT(concurrency-mt-unsafe)
    if (folder == nullptr || *folder == 0) {
        why_missing = fmt::format("PERIASTRON_TEST_DATA is not set to a folder that has {}", name);
        return;
    }
    path = std::filesystem::path(folder) / name;
    std::error_code error;
    if (std::filesystem::is_empty(path, error) || error) why_missing = path.string() + " is missing or empty";
}

Parameters parameters_of(std::string_view toml, const std::vector<std::string>& assignments) {
    Parameters parameters(toml, "a verification");
    for (const std::string& assignment : assignments) parameters.assign(assignment);
    return parameters;
}

std::shared_ptr<const EquationOfState> matter_of(const std::string& keys) {
    Parameters parameters = parameters_of("units.system = 'geometric'\neos = {" + keys + "}", {});
    return EquationOfState::read(parameters);
}

std::unique_ptr<Simulation> start_simulation(const Configuration& configuration) {
    auto simulation = std::make_unique<Simulation>(configuration.physics);
    Workshop workshop;
    simulation->start(configuration.recipe.make(workshop), configuration.recipe.beginning.get());
    return simulation;
}

Parameters example_parameters(std::string_view example, const std::vector<std::string>& assignments) {
    return parameters_of(example_named(example).text, assignments);
}

Configuration configure_example(const std::string& example, const std::vector<std::string>& assignments) {
    return Configuration::read(example_parameters(example, assignments));
}

std::unique_ptr<Simulation> start_example(const std::string& example, const std::vector<std::string>& assignments) {
    return start_simulation(configure_example(example, assignments));
}

std::unique_ptr<Simulation> start_toml(std::string_view toml, const std::vector<std::string>& assignments) {
    return start_simulation(Configuration::read(parameters_of(toml, assignments)));
}

void advance_watching_energy(Simulation& simulation, double until, double energy, double& worst) {
    while (simulation.time() < until) {
        simulation.step(until);
        worst = worst_of(worst, std::abs(simulation.diagnostics()["energy_total"] / energy - 1));
    }
}

double central_density(const Simulation& simulation) {
    const Particles& particles = simulation.particles();
    const auto position = particles[field::position];
    const auto support = particles[field::support];
    const auto mass = particles[field::mass];
    const Vec3d centre = centre_of_mass(particles).position;
    return parallel_sum(particles.size(), [&](std::size_t a) {
        const double q = norm(position[a] - centre) / support[a];
        return q < 1 ? mass[a] * simulation.physics().scheme.kernel.value(q) / power<3>(support[a]) : 0;
    });
}

double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double median(std::vector<double> values) {
    if (values.empty()) return std::nan("");
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
}

}  // namespace periastron
