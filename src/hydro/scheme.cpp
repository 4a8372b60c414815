#include "hydro/scheme.hpp"

#include <cmath>

#include "base/error.hpp"

namespace periastron {
namespace {

struct Preset {
    std::array<std::int64_t, 3> neighbours;  ///< in 1, 2 and 3 dimensions
    std::string_view settings;               ///< where it departs from the declared defaults
};

const Choice<Preset> preset{{.key = "hydro.scheme",
                             .help = "A preset of the other keys in this section, which refine it.",
                             .fallback = "default"},
                            {
                                {"default", {{8, 28, 100}, ""}},
                                {"standard", {{8, 28, 100}, R"(hydro.reconstruction = "none")"}},
                                {"v3", {{10, 48, 250}, R"([hydro]
            formulation = "gdf"
            viscosity = "pressure"
            trigger_threshold = 0.1
            decay_time = 30
            conductivity = 0.05
            conduction_speed = "pressure"
            reconstruction = "components")"}},
                            }};

const Parameter<std::string> kernel{
    {.key = "hydro.kernel", .help = "The smoothing kernel.", .fallback = "wendland-c4", .choices = Kernel::names()}};
const Parameter<double> neighbours{
    {.key = "hydro.neighbours",
     .help = "Particles within the support radius. The preset's number adapts to the dimension.",
     .range = from(2, 5000)}};
const Choice<Precision> precision{
    {.key = "hydro.precision",
     .help = "The precision of pair arithmetic, gravity included. The state is always double.",
     .fallback = "mixed"},
    {{"mixed", Precision::mixed}, {"double", Precision::full}}};
const Choice<SupportRule> support_rule{
    {.key = "hydro.smoothing_length",
     .help = "How the support is set. Density: by the h–ρ iteration. Neighbour count: so that exactly `neighbours` "
             "other particles lie within it.",
     .fallback = "density"},
    {{"density", SupportRule::density}, {"neighbour-count", SupportRule::neighbour_count}}};
const Parameter<double> support_tolerance{
    {.key = "hydro.smoothing_tolerance",
     .help = "The largest last Newton step of the h–ρ iteration, relative to h. The error left is about its square.",
     .fallback = 1e-3,
     .range = from(1e-14, 0.02)}};
const Choice<Formulation> formulation{
    {.key = "hydro.formulation", .help = "The symmetry of the pressure force.", .fallback = "lagrangian"},
    {{"lagrangian", Formulation::lagrangian}, {"gdf", Formulation::gdf}}};

const Choice<ViscosityForm> viscosity{
    {.key = "hydro.viscosity",
     .help = "The form of artificial viscosity. With a signal velocity, or as a viscous pressure.",
     .fallback = "signal"},
    {{"signal", ViscosityForm::signal}, {"pressure", ViscosityForm::pressure}}};
const Parameter<double> beta{{.key = "hydro.beta",
                              .help = "The quadratic coefficient of viscosity, as a multiple of α.",
                              .fallback = 2,
                              .range = from(0, 100)}};
const Choice<Steering> steering{
    {.key = "hydro.steering", .help = "What sets each particle's α.", .fallback = "cullen-dehnen"},
    {{"constant", Steering::constant}, {"cullen-dehnen", Steering::cullen_dehnen}}};
const Parameter<double> alpha_max{{.key = "hydro.alpha",
                                   .help = "The linear coefficient α of viscosity, or its largest value if steered.",
                                   .fallback = 1,
                                   .range = from(0, 10)}};
const Parameter<double> alpha_min{
    {.key = "hydro.alpha_min", .help = "The value to which a steered α decays.", .fallback = 0, .range = from(0, 10)}};
const Parameter<double> alpha_start{
    {.key = "hydro.alpha_start",
     .help = "The first value of a steered α. By default its largest, which is safe for initial jumps.",
     .range = from(0, 10)}};
const Parameter<double> decay_time{{.key = "hydro.decay_time",
                                    .help = "The decay time of a steered α, in h/c with h half the support.",
                                    .fallback = 10,
                                    .range = above(0)}};
const Parameter<double> threshold{
    {.key = "hydro.trigger_threshold",
     .help = "The rate of steepening, in (c/h)², at which the Cullen–Dehnen trigger asks for half of α.",
     .fallback = 0.25,
     .range = above(0)}};
const Parameter<double> conductivity{{.key = "hydro.conductivity",
                                      .help = "The coefficient of artificial conductivity.",
                                      .fallback = 0.3,
                                      .range = from(0, 2)}};
const Choice<ConductionSpeed> conduction_speed{
    {.key = "hydro.conduction_speed",
     .help = "The signal speed of conduction. From the jump in pressure, or in velocity, which is the default with "
             "gravity because it leaves a star at rest alone.",
     .fallback = "pressure"},
    {{"pressure", ConductionSpeed::pressure}, {"velocity", ConductionSpeed::velocity}}};

const Choice<Reconstruction> reconstruction{
    {.key = "hydro.reconstruction",
     .help = "Reconstruction of the jumps that dissipation acts on. The limiter is applied to the slopes along the "
             "pair, or to each component of the gradients.",
     .fallback = "projected"},
    {{"none", Reconstruction::none},
     {"projected", Reconstruction::projected},
     {"components", Reconstruction::components}}};
const Choice<SlopeLimiter> limiter{
    {.key = "hydro.slope_limiter", .help = "The limiter of the reconstruction.", .fallback = "van-albada"},
    {{"minmod", SlopeLimiter::minmod},
     {"van-leer", SlopeLimiter::van_leer},
     {"van-leer-mc", SlopeLimiter::van_leer_mc},
     {"van-albada", SlopeLimiter::van_albada}}};

const Parameter<double> courant{{.key = "time.courant",
                                 .help = "The step as a share of the time that a signal takes to cross the kernel's "
                                         "resolved length.",
                                 .fallback = 0.3,
                                 .range = above(0, 1),
                                 .free_on_resume = true}};
const Parameter<double> energy_floor{
    {.key = "hydro.energy_floor",
     .help = "The least internal energy per mass. The history records the energy that it adds.",
     .fallback = 0,
     .dimension = dimension::specific_energy,
     .range = from(0),
     .free_on_resume = true}};

Dissipation read_dissipation(Parameters& parameters, const Scheme::Setting& setting) {
    Dissipation dissipation{.form = parameters.pick(viscosity),
                            .beta = parameters.get(beta),
                            .steering = parameters.pick(steering),
                            .alpha_max = parameters.get(alpha_max)};
    dissipation.alpha_start = dissipation.alpha_max;
    if (dissipation.steering != Steering::constant) {
        parameters.suggest(alpha_start, dissipation.alpha_max);
        dissipation.alpha_min = parameters.get(alpha_min);
        dissipation.alpha_start = parameters.get(alpha_start);
        dissipation.decay_time = parameters.get(decay_time);
        dissipation.threshold = parameters.get(threshold);
        if (dissipation.alpha_min > dissipation.alpha_max) parameters.refuse(alpha_min, "must not exceed hydro.alpha");
    }
    if (setting.evolves_energy) dissipation.conductivity = parameters.get(conductivity);
    if (dissipation.conductivity > 0) {
        if (setting.has_gravity) parameters.suggest(conduction_speed, "velocity");
        dissipation.conduction_speed = parameters.pick(conduction_speed);
    }
    return dissipation;
}

void read_support(Parameters& parameters, Scheme& scheme) {
    scheme.support_rule = parameters.pick(support_rule);
    scheme.neighbours = parameters.get(neighbours);
    if (scheme.support_rule == SupportRule::density) {
        scheme.support_tolerance = parameters.get(support_tolerance);
    } else if (scheme.neighbours != std::floor(scheme.neighbours)) {
        parameters.refuse(neighbours, "must be a whole number to be counted exactly");
    }
    // With fewer, a particle's own mass would be nearly all of its density.
    if (const double least = std::ceil(1.1 * scheme.kernel.own_neighbours()); scheme.neighbours < least) {
        parameters.refuse(neighbours, fmt::format("must be at least {} for the kernel {} in {}D; twice that is usual",
                                                  least, parameters.get(kernel), scheme.dimensions()));
    }
}

}  // namespace

Scheme Scheme::read(Parameters& parameters, const Setting& setting) {
    const Preset chosen = parameters.pick(preset);
    parameters.suggest(chosen.settings);
    parameters.suggest(periastron::neighbours, chosen.neighbours.at(setting.dimensions - 1));

    Scheme scheme{.kernel = Kernel(parameters.get(periastron::kernel), setting.dimensions)};
    read_support(parameters, scheme);
    scheme.precision = parameters.pick(periastron::precision);
    scheme.formulation = parameters.pick(periastron::formulation);
    scheme.dissipation = read_dissipation(parameters, setting);
    scheme.reconstruction = parameters.pick(periastron::reconstruction);
    if (scheme.reconstruction != Reconstruction::none) scheme.limiter = parameters.pick(periastron::limiter);
    scheme.courant = parameters.get(periastron::courant);
    if (setting.evolves_energy) scheme.energy_floor = parameters.get(periastron::energy_floor);
    return scheme;
}

}  // namespace periastron
