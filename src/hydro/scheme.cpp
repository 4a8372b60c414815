#include "hydro/scheme.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

namespace key {

const Parameter<std::string> kernel{{.key = "hydro.kernel",
                                     .help = "The smoothing kernel. One of " + joined(Kernel::names()) +
                                             "; or a sum such as `0.7 wendland-c4 + 0.3 m6`.",
                                     .fallback = "wendland-c4"}};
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
     .help =
         "How the support is set. By iterating with the density or the number density, so that exactly `neighbours` "
         "other particles lie within it, or by evolving it with the divergence.",
     .fallback = "density"},
    {{"density", SupportRule::density},
     {"number-density", SupportRule::number_density},
     {"neighbour-count", SupportRule::neighbour_count},
     {"evolved", SupportRule::evolved}}};
const Parameter<double> support_tolerance{
    {.key = "hydro.smoothing_tolerance",
     .help = "The largest last Newton step of the h–ρ iteration, relative to h. The error left is about its square.",
     .fallback = 1e-3,
     .range = from(1e-14, 0.02)}};

const Parameter<double> sigma{{.key = "hydro.sigma",
                               .help = "σ of the σ family. 2 is vanilla ice, and 1 is GDF.",
                               .fallback = 1.5,
                               .range = from(0, 2)}};
const Parameter<double> psi_density{
    {.key = "hydro.psi_density", .help = "The power of the density in ψ.", .fallback = 1, .range = from(0, 2)}};
const Parameter<double> psi_pressure{
    {.key = "hydro.psi_pressure", .help = "The power of the pressure in ψ.", .fallback = 0, .range = from(-1, 1)}};
using PsiReader = std::optional<Psi> (*)(Parameters&);
const Choice<PsiReader> formulation{
    {.key = "hydro.formulation",
     .help = "The symmetry of the pressure force. From the Lagrangian, or a member of the ψ family.",
     .fallback = "lagrangian"},
    {
        {"lagrangian", [](Parameters&) { return std::optional<Psi>{}; }},
        {"vanilla", [](Parameters&) { return std::optional{Psi{0, 0}}; }},
        {"gdf", [](Parameters&) { return std::optional{Psi{1, 0}}; }},
        {"hernquist-katz", [](Parameters&) { return std::optional{Psi{1, -0.5}}; }},
        {"sigma", [](Parameters& p) { return std::optional{Psi{2 - p.get(sigma), 0}}; }},
        {"psi", [](Parameters& p) { return std::optional{Psi{p.get(psi_density), p.get(psi_pressure)}}; }},
    }};
const Choice<VolumeWeight> volume_weight{
    {.key = "hydro.volume_weight",
     .help = "The weight X of the volume element: m, 1 or P^k. The default preset has 1 where problem.placement lets "
             "the masses follow the density.",
     .fallback = "mass"},
    {{"mass", VolumeWeight::mass}, {"unity", VolumeWeight::unity}, {"pressure", VolumeWeight::pressure}}};
const Parameter<double> volume_exponent{
    {.key = "hydro.volume_exponent", .help = "k of the weight P^k.", .fallback = 0.05, .range = above(0, 1)}};
const Choice<bool> density{{.key = "hydro.density",
                            .help = "Whether the density is a kernel sum or is integrated in time.",
                            .fallback = "summation"},
                           {{"summation", false}, {"continuity", true}}};
const Choice<bool> compression{
    {.key = "hydro.compression",
     .help =
         "The rate of compression in the energy equation, for schemes in which the two differ. That which the force "
         "implies, or that of the summed density. The second keeps a star's entropy, and is the default where "
         "gravity holds the gas together.",
     .fallback = "force"},
    {{"force", false}, {"density", true}}};
const Parameter<bool> virial_correction{
    {.key = "hydro.virial_correction",
     .help = "Whether each particle's pressure force is scaled to have the exact virial, where the compression is that "
             "of the density. It is the default on a mesh, where pressure gravitates.",
     .fallback = false}};
const Choice<EnergyVariable> energy_variable{
    {.key = "hydro.energy_variable",
     .help = "The thermal variable that is evolved. Matter with a cold state has by default the heat above that, if "
             "the work matches the density. Relativistic runs have the thermokinetic one, which is the canonical "
             "energy, or the entropy, which is their default for such matter and for stars.",
     .fallback = "internal"},
    {{"internal", EnergyVariable::internal},
     {"thermokinetic", EnergyVariable::thermokinetic},
     {"entropy", EnergyVariable::entropy},
     {"heat", EnergyVariable::heat}}};
const Parameter<double> energy_floor{
    {.key = "hydro.energy_floor",
     .help = "The least internal energy per mass. The history records the energy that it adds.",
     .fallback = 0,
     .dimension = dimension::specific_energy,
     .range = from(0),
     .free_on_resume = true}};

const Choice<Gradient> gradient{{.key = "hydro.gradient",
                                 .help = "How the gradients for steering and reconstruction are estimated.",
                                 .fallback = "mass-weighted"},
                                {{"plain", Gradient::plain},
                                 {"difference", Gradient::difference},
                                 {"corrected", Gradient::corrected},
                                 {"mass-weighted", Gradient::mass_weighted},
                                 {"integral", Gradient::integral},
                                 {"integral-sum", Gradient::integral_sum},
                                 {"least-squares", Gradient::least_squares},
                                 {"number-weighted", Gradient::number_weighted},
                                 {"reproducing", Gradient::reproducing},
                                 {"regression", Gradient::regression}}};
const Parameter<std::int64_t> regression_order{{.key = "hydro.regression_order",
                                                .help = "The degree of the regression's polynomial.",
                                                .fallback = 2,
                                                .range = from(1, 4)}};
const Choice<ForceGradient> force_gradient{{.key = "hydro.force_gradient",
                                            .help = "The gradient in the equations of motion. Only the first and the "
                                                    "last act along each pair, and conserve angular momentum exactly.",
                                            .fallback = "kernel"},
                                           {{"kernel", ForceGradient::kernel},
                                            {"corrected", ForceGradient::corrected},
                                            {"integral", ForceGradient::integral},
                                            {"reproducing", ForceGradient::reproducing},
                                            {"radial", ForceGradient::radial}}};
const Choice<Reconstruction> reconstruction{
    {.key = "hydro.reconstruction",
     .help = "Reconstruction of the jumps that dissipation acts on. The limiter is applied to the slopes along the "
             "pair, or to each component of the gradients. The last is the first with second derivatives.",
     .fallback = "projected"},
    {{"none", Reconstruction::none},
     {"projected", Reconstruction::projected},
     {"components", Reconstruction::components},
     {"quadratic", Reconstruction::quadratic}}};
const Choice<SlopeLimiter> limiter{
    {.key = "hydro.slope_limiter", .help = "The limiter of the reconstruction.", .fallback = "van-albada"},
    {{"minmod", SlopeLimiter::minmod},
     {"van-leer", SlopeLimiter::van_leer},
     {"van-leer-mc", SlopeLimiter::van_leer_mc},
     {"van-albada", SlopeLimiter::van_albada}}};

const Choice<Flux> flux{
    {.key = "hydro.flux",
     .help =
         "How shocks are treated. By artificial viscosity, or by a Riemann problem along each pair (Godunov SPH) or "
         "across its effective face, with or without a flux of mass.",
     .fallback = "viscosity"},
    {{"viscosity", Flux::viscosity},
     {"godunov", Flux::godunov},
     {"finite-mass", Flux::finite_mass},
     {"finite-volume", Flux::finite_volume}}};
const Choice<RiemannSolver> riemann_solver{
    {.key = "hydro.riemann_solver", .help = "The Riemann solver.", .fallback = "hllc"},
    {{"exact", RiemannSolver::exact},
     {"llf", RiemannSolver::llf},
     {"hll", RiemannSolver::hll},
     {"hllc", RiemannSolver::hllc},
     {"roe", RiemannSolver::roe}}};
const Choice<RiemannLimiter> riemann_limiter{
    {.key = "hydro.riemann_limiter",
     .help = "What scales down the velocity jump that the solver sees. Its own Mach number, or Balsara's limiter.",
     .fallback = "none"},
    {{"none", RiemannLimiter::none}, {"mach", RiemannLimiter::mach}, {"balsara", RiemannLimiter::balsara}}};
const Choice<ParticleMotion> particle_motion{
    {.key = "hydro.particle_motion",
     .help = "How finite volumes move. With the gas, with the gas and towards an even spacing, or not at all.",
     .fallback = "lagrangian"},
    {{"lagrangian", ParticleMotion::lagrangian},
     {"regularised", ParticleMotion::regularised},
     {"eulerian", ParticleMotion::eulerian}}};

const Parameter<double> courant{{.key = "time.courant",
                                 .help = "The step as a share of the time that a signal takes to cross the kernel's "
                                         "resolved length.",
                                 .fallback = 0.3,
                                 .range = above(0, 1),
                                 .free_on_resume = true}};

}  // namespace key

Kernel read_kernel(Parameters& parameters, int dimensions) {
    const std::string name = parameters.get(key::kernel);
    try {
        return {name, dimensions};
    } catch (const InputError& error) {
        parameters.refuse(key::kernel, error.what());
    }
}

void read_support(Parameters& parameters, Scheme& scheme) {
    scheme.support_rule = parameters.pick(key::support_rule);
    scheme.neighbours = parameters.get(key::neighbours);
    if (scheme.support_rule == SupportRule::neighbour_count) {
        if (scheme.neighbours != std::floor(scheme.neighbours))
            parameters.refuse(key::neighbours, "must be a whole number to be counted exactly");
    } else {
        scheme.support_tolerance = parameters.get(key::support_tolerance);
    }
    // With fewer, a particle's own mass would be nearly all of its density.
    if (const double least = std::ceil(1.1 * scheme.kernel.own_neighbours()); scheme.neighbours < least) {
        parameters.refuse(key::neighbours,
                          fmt::format("must be at least {} for the kernel {} in {}D; twice that is usual", least,
                                      parameters.get(key::kernel), scheme.dimensions()));
    }
}

void read_riemann(Parameters& parameters, const Scheme::Setting& setting, Scheme& scheme) {
    if (scheme.flux == Flux::finite_volume && (!setting.gamma || !setting.evolves_energy || setting.speed_of_light)) {
        parameters.refuse(key::flux, R"("finite-volume" needs the Newtonian ideal gas; use "finite-mass")");
    }
    if (setting.speed_of_light) parameters.insist(key::riemann_solver, "hllc");
    scheme.riemann = {.solver = parameters.pick(key::riemann_solver),
                      .limiter = parameters.pick(key::riemann_limiter),
                      .gamma = setting.gamma};
    if (setting.speed_of_light && scheme.riemann.solver != RiemannSolver::hllc)
        parameters.refuse(key::riemann_solver, R"(must be "hllc" in relativity)");
    if (setting.has_cold_state) separates_heat(parameters, setting, scheme.is_consistent(), false);
    if (scheme.riemann.limiter == RiemannLimiter::balsara) scheme.dissipation.shear_limiter = ShearLimiter::balsara;
    if (scheme.flux != Flux::finite_volume) return;

    scheme.riemann.motion = parameters.pick(key::particle_motion);
    if (scheme.volume_weight != VolumeWeight::unity) {
        parameters.refuse(key::volume_weight,
                          "must be \"unity\" for finite volumes, whose size cannot depend on what flows through them");
    }
    if (scheme.integrates_density)
        parameters.refuse(key::density, "must be \"summation\" for finite volumes, which evolve the mass");
    if (scheme.riemann.motion == ParticleMotion::lagrangian) return;
    parameters.suggest("time.integrator = \"rk2\"");
    if (scheme.support_rule == SupportRule::evolved) {
        parameters.refuse(key::support_rule,
                          "cannot follow the gas's divergence while the particles do not; choose another");
    }
}

void read_gradients(Parameters& parameters, Scheme& scheme) {
    if (scheme.force_gradient == ForceGradient::reproducing && !scheme.psi) {
        parameters.refuse(key::force_gradient,
                          R"("reproducing" uses the mean kernel of a pair, which the Lagrangian form has not; )"
                          R"(set hydro.formulation = "gdf")");
    }
    scheme.reconstruction = parameters.pick(key::reconstruction);
    if (scheme.reconstruction != Reconstruction::none) scheme.limiter = parameters.pick(key::limiter);

    const Dissipation& dissipation = scheme.dissipation;
    const bool steers_by_velocity =
        dissipation.steering != Steering::constant && dissipation.steering != Steering::entropy;
    if (scheme.reconstruction == Reconstruction::none && !steers_by_velocity &&
        dissipation.shear_limiter == ShearLimiter::none)
        return;
    scheme.gradient = parameters.pick(key::gradient);
    if (scheme.gradient == Gradient::regression)
        scheme.regression_order = static_cast<int>(parameters.get(key::regression_order));
}

void read_energy(Parameters& parameters, const Scheme::Setting& setting, Scheme& scheme) {
    if (!setting.evolves_energy) return;
    if (setting.speed_of_light)
        parameters.suggest(key::energy_variable,
                           setting.has_free_surface && setting.gamma ? "entropy" : "thermokinetic");
    scheme.energy_variable = parameters.pick(key::energy_variable);
    scheme.energy_floor = parameters.get(key::energy_floor);
    const bool is_heat = scheme.energy_variable == EnergyVariable::heat;
    if (setting.speed_of_light) {
        if (is_heat || scheme.energy_variable == EnergyVariable::internal)
            parameters.refuse(key::energy_variable, R"(must be "thermokinetic" or "entropy" in relativity)");
        if (scheme.energy_variable == EnergyVariable::entropy && !setting.thermal_gamma)
            parameters.refuse(key::energy_variable, R"("entropy" needs an ideal gas of heat; use "thermokinetic")");
        return;
    }
    if (scheme.energy_variable != EnergyVariable::entropy && !is_heat) return;
    if (!is_heat && !setting.gamma) parameters.refuse(key::energy_variable, "\"entropy\" needs the ideal gas");
    if (is_heat && !setting.has_cold_state)
        parameters.refuse(key::energy_variable, "\"heat\" needs matter with a cold state; use \"internal\"");
    if (scheme.exchanges_mass()) {
        parameters.refuse(
            key::energy_variable,
            fmt::format(R"("{}" belongs to a fixed mass, but these particles exchange mass; use "internal")",
                        parameters.get(key::energy_variable)));
    }
}

}  // namespace

bool separates_heat(Parameters& parameters, const Scheme::Setting& setting, bool is_consistent, bool exchanges_mass) {
    // Otherwise energy would not be conserved.
    if (setting.speed_of_light) {
        if (setting.thermal_gamma && is_consistent) parameters.suggest(key::energy_variable, "entropy");
        return true;
    }
    if (!exchanges_mass && is_consistent) parameters.suggest(key::energy_variable, "heat");
    return parameters.pick(key::energy_variable) == EnergyVariable::heat;
}

Scheme Scheme::read(Parameters& parameters, const Setting& setting) {
    apply_preset(parameters, setting);
    Scheme scheme{.kernel = read_kernel(parameters, setting.dimensions),
                  .has_gravity = setting.has_gravity,
                  .has_free_surface = setting.has_free_surface,
                  .speed_of_light = setting.speed_of_light};
    read_support(parameters, scheme);
    scheme.precision = parameters.pick(key::precision);
    scheme.psi = parameters.pick(key::formulation)(parameters);
    scheme.volume_weight = parameters.pick(key::volume_weight);
    if (scheme.volume_weight == VolumeWeight::pressure) scheme.volume_exponent = parameters.get(key::volume_exponent);
    scheme.flux = parameters.pick(key::flux);
    scheme.force_gradient = parameters.pick(key::force_gradient);
    scheme.integrates_density = parameters.pick(key::density);
    // With a Riemann solver or the virial's correction it also changes the force, and so matters without heat.
    if (scheme.flux != Flux::finite_volume && !scheme.is_consistent() && scheme.iterates_support() &&
        (setting.evolves_energy || scheme.flux != Flux::viscosity || parameters.get(key::virial_correction)))
        scheme.heats_by_density = parameters.pick(key::compression);
    scheme.corrects_virial = scheme.heats_by_density && parameters.get(key::virial_correction);
    scheme.caps_volumes = setting.has_free_surface && scheme.psi == Psi{1, 0};
    if (setting.speed_of_light && scheme.integrates_density)
        parameters.refuse(key::density, R"(must be "summation" in relativity)");
    if (scheme.flux == Flux::viscosity) {
        scheme.dissipation = read_dissipation(parameters, setting, scheme.is_consistent());
    } else {
        read_riemann(parameters, setting, scheme);
    }
    read_gradients(parameters, scheme);
    read_energy(parameters, setting, scheme);
    scheme.courant = parameters.get(key::courant);
    return scheme;
}

}  // namespace periastron
