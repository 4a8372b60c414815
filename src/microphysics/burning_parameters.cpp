#include "microphysics/burning.hpp"

namespace periastron {
namespace {

const Choice<bool> burning_network{
    {.key = "burning.network",
     .help = "The nuclear reactions. Alpha: 13 isotopes from helium to nickel, in Helmholtz matter. By default none."},
    {{"none", false}, {"alpha", true}}};
const Parameter<bool> burning_screening{
    {.key = "burning.screening", .help = "Whether the plasma screens the nuclei's charges.", .fallback = true}};
const Parameter<double> burning_tolerance{{.key = "burning.tolerance",
                                           .help = "The relative error of the mass fractions in a step of the network.",
                                           .fallback = 1e-3,
                                           .range = from(1e-9, 0.03),
                                           .free_on_resume = true}};
const Parameter<double> burning_threshold{{.key = "burning.least_temperature",
                                           .help = "Cooler gas does not burn.",
                                           .fallback = 1e8,
                                           .range = from(1e7, 1e10),
                                           .is_temperature = true,
                                           .plausible = plausible::temperature}};
const Parameter<double> burning_equilibrium{
    {.key = "burning.equilibrium_temperature",
     .help = "Hotter gas is put in statistical equilibrium, if it would reach that well within the step.",
     .fallback = 6e9,
     .range = from(4e9, 1e12),
     .is_temperature = true,
     .plausible = plausible::temperature}};
const Choice<BurningLimiter> burning_limiter{
    {.key = "burning.limiter",
     .help =
         "What keeps gas from burning in a shock that is wider than a real one. Shock: it waits until it has passed. "
         "Crossing: its power is limited (Kushnir et al. 2013).",
     .fallback = "crossing"},
    {{"none", BurningLimiter::none}, {"shock", BurningLimiter::shock}, {"crossing", BurningLimiter::crossing}}};
const Parameter<double> burning_shock{
    {.key = "burning.shock_threshold",
     .help = "Gas is in a shock where ln ρ rises by more than this while sound crosses its support radius.",
     .fallback = 0.5,
     .range = above(0)}};
const Parameter<double> burning_crossing{
    {.key = "burning.crossing_share",
     .help = "The share of its internal energy that gas may gain while sound crosses the resolved length.",
     .fallback = 1,
     .range = above(0)}};
const Parameter<double> burning_step{
    {.key = "burning.step_factor",
     .help = "The share of its internal energy by which burning may change it in a step.",
     .fallback = 0.3,
     .range = above(0),
     .free_on_resume = true}};
const Parameter<double> burning_least_step{
    {.key = "burning.least_step",
     .help = "That limit is never below this share of the time in which sound crosses the support radius.",
     .fallback = 0.02,
     .range = from(0, 1),
     .free_on_resume = true}};

bool has_network(Parameters& parameters) {
    return parameters.find(burning_network) && parameters.pick(burning_network);
}

}  // namespace

void Burning::suggest(Parameters& parameters) {
    // Artificial conduction would carry heat from the ash into the fuel, as a flame that is far too fast.
    if (has_network(parameters)) parameters.suggest("hydro.conductivity = 0");
}

std::optional<Burning> Burning::read(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos,
                                     const Scheme& scheme) {
    if (!has_network(parameters)) return std::nullopt;
    const auto matter = std::dynamic_pointer_cast<const Helmholtz>(eos);
    if (!matter) parameters.refuse(burning_network, R"(needs eos.type = "helmholtz")");
    if (scheme.exchanges_mass())
        parameters.refuse(burning_network, "needs particles that keep their mass, and with it their composition");
    Burning settings{.burner = {matter, parameters.get(burning_screening), parameters.get(burning_tolerance),
                                parameters.get(burning_equilibrium)},
                     .units = parameters.units(),
                     .limiter = parameters.pick(burning_limiter),
                     .least_temperature = parameters.get(burning_threshold),
                     .step_factor = parameters.get(burning_step),
                     .least_step = parameters.get(burning_least_step)};
    if (settings.limiter != BurningLimiter::none)
        settings.limiter_level =
            parameters.get(settings.limiter == BurningLimiter::shock ? burning_shock : burning_crossing);
    return settings;
}

}  // namespace periastron
