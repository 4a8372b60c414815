/// Matter of one density and temperature at rest: in a periodic box, or lit at a wall.
#include "setup/flow.hpp"
#include "setup/hand_over.hpp"
#include "setup/placement.hpp"
#include "setup/requirements.hpp"
#include "setup/specimen.hpp"
#include "stars/composition.hpp"

namespace periastron {
namespace {

const Parameter<double> uniform_density{{.key = "problem.density",
                                         .help = "That of the problems `uniform` and `detonation`.",
                                         .fallback = "1e7 g/cm^3",
                                         .dimension = dimension::density,
                                         .range = above(0)}};
const Parameter<double> uniform_temperature{{.key = "problem.temperature",
                                             .help = "Their temperature.",
                                             .fallback = 1e7,
                                             .range = from(0, 1e13),
                                             .is_temperature = true,
                                             .plausible = plausible::temperature}};
const Parameter<std::string> uniform_mixture{{.key = "problem.composition",
                                              .help = "Their nuclei, written as a layer of star.composition.",
                                              .fallback = "C 0.5, O 0.5"}};
const Parameter<double> uniform_electrons{
    {.key = "problem.electron_fraction",
     .help = "In its place for nuclear matter. By default that of cold β-equilibrium.",
     .range = above(0, 1)}};
const Parameter<double> spark_temperature{{.key = "problem.spark_temperature",
                                           .help = "That of the gas at the left wall, which starts a detonation.",
                                           .fallback = 9e9,
                                           .range = from(0, 1e13),
                                           .is_temperature = true,
                                           .plausible = plausible::temperature}};
const Parameter<double> spark_share{{.key = "problem.spark_share",
                                     .help = "The share of the box that this gas fills.",
                                     .fallback = 0.01,
                                     .range = above(0, 1)}};

void suggest_uniform(Parameters& parameters, const char* boundary) {
    parameters.suggest(R"(units.system = "cgs"
        eos.type = "helmholtz"
        problem.particles = 1000)");
    constexpr double width = 1e8;  // in cm
    suggest_box(parameters, 1, {0, 0, 0}, {width / physical_units(parameters).length, 0, 0}, {boundary});
}

Composition read_uniform_composition(Parameters& parameters, const EquationOfState& eos) {
    if (eos.nuclear() != nullptr) return {parameters.find(uniform_electrons).value_or(0)};
    return read_mixture(parameters, uniform_mixture, parameters.get(uniform_mixture));
}

Recipe plan_uniform(Parameters& parameters, const Physics& physics, bool is_lit) {
    const EquationOfState& eos = *physics.eos;
    if (eos.hot() == nullptr)
        parameters.refuse(parameter::eos_type,
                          R"(must be "helmholtz", "nuclear" or a "table" with temperatures for this problem)");
    forbid_radiation_reaction(parameters, physics);
    const Placement placement = Placement::read(parameters, physics);
    const double density = parameters.get(uniform_density);
    const Composition composition = read_uniform_composition(parameters, eos);
    const auto warmed_to = [&](double temperature) {
        Specimen specimen{eos, density, composition};
        specimen.heat_to(temperature);
        return specimen;
    };
    const Specimen usual = warmed_to(parameters.get(uniform_temperature));
    const double hot = is_lit ? warmed_to(parameters.get(spark_temperature)).energy : usual.energy;
    const double edge = physics.box.low.x + (is_lit ? parameters.get(spark_share) : 0) * physics.box.extent().x;
    const auto make = [=, eos = physics.eos](Workshop& workshop) {
        Particles particles = placement.place([=](const Vec3d&) { return density; }, workshop);
        usual.copy_to(particles);
        const auto position = particles[field::position];
        const auto energy = particles[field::internal_energy];
        parallel_for(particles.size(), [&](std::size_t a) {
            if (position[a].x < edge) energy[a] = hot;
        });
        hand_over(particles, *eos);
        return particles;
    };
    return {[placement] { return placement.count(); }, make};
}

}  // namespace

namespace problem {
extern const Problem uniform{[](Parameters& p) { suggest_uniform(p, "periodic"); },
                             [](Parameters& p, const Physics& physics) { return plan_uniform(p, physics, false); }};
extern const Problem detonation{[](Parameters& p) { suggest_uniform(p, "reflecting"); },
                                [](Parameters& p, const Physics& physics) { return plan_uniform(p, physics, true); }};
}  // namespace problem

}  // namespace periastron
