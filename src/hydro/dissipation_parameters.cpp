/// The parameters of artificial dissipation.
#include "hydro/scheme.hpp"

namespace periastron {
namespace {

const Choice<ViscosityForm> viscosity{
    {.key = "hydro.viscosity",
     .help =
         "The form of artificial viscosity. With a signal velocity, as a viscous pressure, or as the quadratic term "
         "of that pressure alone. Relativistic runs have the first by default, and also Chow and Monaghan's, with the "
         "speeds of the "
         "characteristics.",
     .fallback = "pressure"},
    {{"signal", ViscosityForm::signal},
     {"pressure", ViscosityForm::pressure},
     {"quadratic", ViscosityForm::quadratic},
     {"chow-monaghan", ViscosityForm::chow_monaghan}}};
const Parameter<double> beta{{.key = "hydro.beta",
                              .help = "The quadratic coefficient of viscosity, as a multiple of α. By default 10 if it "
                                      "acts alone, and 1 in the default preset's viscous pressure.",
                              .fallback = 2,
                              .range = from(0, 100)}};
const Choice<Steering> steering{
    {.key = "hydro.steering", .help = "What sets each particle's α.", .fallback = "cullen-dehnen"},
    {{"constant", Steering::constant},
     {"morris-monaghan", Steering::morris_monaghan},
     {"cullen-dehnen", Steering::cullen_dehnen},
     {"read-hayfield", Steering::read_hayfield},
     {"shock-noise", Steering::shock_noise},
     {"shock-noise-weighted", Steering::shock_noise_weighted},
     {"entropy", Steering::entropy}}};
const Choice<ShearLimiter> shear_limiter{
    {.key = "hydro.shear_limiter",
     .help = "What holds viscosity back in shear. It scales the shock trigger, or α where there is none; `curl` is a "
             "term in the trigger's denominator. Cullen–Dehnen steering has its own limiter by default.",
     .fallback = "none"},
    {{"none", ShearLimiter::none},
     {"balsara", ShearLimiter::balsara},
     {"cullen-dehnen", ShearLimiter::cullen_dehnen},
     {"curl", ShearLimiter::curl}}};
const Parameter<double> alpha_max{{.key = "hydro.alpha",
                                   .help = "The linear coefficient α of viscosity, or its largest value if steered.",
                                   .fallback = 1,
                                   .range = from(0, 10)}};
const Parameter<double> alpha_min{{.key = "hydro.alpha_min",
                                   .help = "The value to which a steered α decays. By default 0.1 for Morris–Monaghan.",
                                   .fallback = 0,
                                   .range = from(0, 10)}};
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
     .help =
         "The size of the shock trigger, in the fitting power of c/h, at which it asks for half of α. By default 0.05 "
         "for Read–Hayfield and 0.1 for shock-noise.",
     .fallback = 0.25,
     .range = above(0)}};
const Parameter<double> noise_level{{.key = "hydro.noise_level",
                                     .help = "The size of the noise trigger at which it asks for half of α.",
                                     .fallback = 10,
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

const Parameter<double> mass_exchange{
    {.key = "hydro.mass_exchange",
     .help = "The coefficient with which approaching particles even out their masses.",
     .fallback = 0,
     .range = from(0, 2)}};

void read_steering(Parameters& parameters, const Scheme::Setting& setting, Dissipation& dissipation) {
    const Steering kind = dissipation.steering;
    if (kind == Steering::morris_monaghan) parameters.suggest(alpha_min, std::min(0.1, dissipation.alpha_max));
    if (kind == Steering::cullen_dehnen) parameters.suggest(shear_limiter, "cullen-dehnen");
    if (kind == Steering::read_hayfield) parameters.suggest(threshold, 0.05);
    if (dissipation.has_noise_trigger()) parameters.suggest(threshold, 0.1);
    if (kind == Steering::entropy && !setting.evolves_energy) {
        parameters.refuse(steering,
                          "cannot watch the entropy of a barotropic gas, which never changes; choose another");
    }

    const bool has_trigger = kind == Steering::cullen_dehnen || dissipation.has_trigger_pass();
    dissipation.shear_limiter = parameters.pick(shear_limiter);
    if (dissipation.shear_limiter == ShearLimiter::curl && !has_trigger) {
        parameters.refuse(shear_limiter,
                          "\"curl\" belongs in a trigger's denominator, and this steering has none; use \"balsara\"");
    }
    dissipation.alpha_start = dissipation.alpha_max;
    if (kind == Steering::constant) return;

    parameters.suggest(alpha_start, dissipation.alpha_max);
    dissipation.alpha_min = parameters.get(alpha_min);
    dissipation.alpha_start = parameters.get(alpha_start);
    dissipation.decay_time = parameters.get(decay_time);
    if (has_trigger) dissipation.threshold = parameters.get(threshold);
    if (dissipation.has_noise_trigger()) dissipation.noise_level = parameters.get(noise_level);
    if (dissipation.alpha_min > dissipation.alpha_max) parameters.refuse(alpha_min, "must not exceed hydro.alpha");
}

}  // namespace

Dissipation read_dissipation(Parameters& parameters, const Scheme::Setting& setting, bool is_consistent) {
    if (setting.speed_of_light) parameters.suggest(viscosity, "signal");
    Dissipation dissipation{.form = parameters.pick(viscosity),
                            .steering = parameters.pick(steering),
                            .alpha_max = parameters.get(alpha_max)};
    if (dissipation.form == ViscosityForm::quadratic) parameters.suggest(beta, 10);
    // At the usual distance of a pair this is still more than 2 in the form with a signal velocity.
    if (dissipation.form == ViscosityForm::pressure && has_default_preset(parameters)) parameters.suggest(beta, 1);
    if (dissipation.form == ViscosityForm::chow_monaghan) {
        if (!setting.speed_of_light)
            parameters.refuse(viscosity, R"("chow-monaghan" needs a relativistic spacetime.type; use "signal")");
        if (setting.evolves_energy) dissipation.thermal_gamma = setting.thermal_gamma.value_or(5.0 / 3);
    } else {
        dissipation.beta = parameters.get(beta);
    }
    read_steering(parameters, setting, dissipation);
    dissipation.mass_exchange = parameters.get(mass_exchange);
    if (setting.speed_of_light && dissipation.mass_exchange > 0)
        parameters.refuse(mass_exchange, "must be 0 in relativity");
    // Conduction of all internal energy would carry the cold part to a star's surface as heat.
    if (setting.has_cold_state && !separates_heat(parameters, setting, is_consistent, dissipation.mass_exchange > 0))
        parameters.insist(conductivity, 0);
    if (setting.evolves_energy) dissipation.conductivity = parameters.get(conductivity);
    if (dissipation.conductivity > 0) {
        if (setting.has_gravity) parameters.suggest(conduction_speed, "velocity");
        dissipation.conduction_speed = parameters.pick(conduction_speed);
    }
    return dissipation;
}

}  // namespace periastron
