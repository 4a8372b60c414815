#include "eos/equation_of_state.hpp"

namespace periastron {

namespace parameter {
const Parameter<double> eos_gamma{
    {.key = "eos.gamma", .help = "The adiabatic exponent.", .fallback = 5.0 / 3, .range = above(1, 10)}};
const Parameter<double> eos_k{
    {.key = "eos.k",
     .help =
         "K of a polytrope, of the lowest piece or of a TOV star of ideal gas, in the run's units. A star's mass and "
         "radius fix a polytrope's if it is left out.",
     .range = above(0)}};
}  // namespace parameter

namespace {

using Reader = std::shared_ptr<const EquationOfState> (*)(Parameters&);
using parameter::eos_gamma;
using parameter::eos_k;

const Parameter<double> thermal_gamma{
    {.key = "eos.thermal_gamma",
     .help =
         "The exponent of the heat that is added to pieces, a table or the bag model. By default 4/3 for quarks alone.",
     .fallback = 1.75,
     .range = above(1, 10)}};
const Parameter<std::string> table_path{
    {.key = "eos.path",
     .help = "A table of cold matter. A file of RNS or LALSuite, or the folder with CompOSE's files."}};
const Parameter<double> electron_fraction{{.key = "eos.electron_fraction",
                                           .help = "Electrons per nucleon in degenerate matter.",
                                           .fallback = 0.5,
                                           .range = above(0, 1)}};
const Parameter<double> mass_number{{.key = "eos.mass_number",
                                     .help = "The mean mass number of the ions in degenerate matter.",
                                     .fallback = 14,
                                     .range = from(1, 300)}};

PiecewisePolytrope read_tabulated(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    return read_cold_table(parameters.get_path(table_path), units);
}

std::shared_ptr<const EquationOfState> with_heat(Parameters& parameters, const PiecewisePolytrope& cold,
                                                 double densest_known = Range{}.high) {
    return hybrid(cold, parameters.get(thermal_gamma), densest_known, parameters.units());
}

std::shared_ptr<const EquationOfState> read_table_matter(Parameters& parameters) {
    const PiecewisePolytrope cold = read_tabulated(parameters);
    return with_heat(parameters, cold, cold.last_join());
}

std::shared_ptr<const EquationOfState> read_quark_matter(Parameters& parameters) {
    std::optional<PiecewisePolytrope> hadrons;
    if (has_pieces(parameters)) {
        hadrons = read_pieces(parameters);
    } else if (parameters.is_given(table_path)) {
        hadrons = read_tabulated(parameters);
    } else {
        parameters.suggest(thermal_gamma, 4.0 / 3);
    }
    return with_heat(parameters, read_bag(parameters, std::move(hadrons)));
}

const Choice<Reader> type{
    {.key = "eos.type",
     .help = "The equation of state. Ideal: P = (Γ - 1) ρ u. Polytrope: P = K ρ^Γ, which loses the heat of shocks. "
             "Piecewise, table, bag: cold matter with an ideal thermal part. Degenerate: a white dwarf's.",
     .fallback = "ideal"},
    {
        {"ideal", [](Parameters& p) { return ideal_gas(p.get(eos_gamma)); }},
        {"polytrope", [](Parameters& p) { return polytrope(p.get(eos_k), p.get(eos_gamma)); }},
        {"piecewise", [](Parameters& p) { return with_heat(p, read_pieces(p)); }},
        {"table", read_table_matter},
        {"bag", read_quark_matter},
        {"degenerate",
         [](Parameters& p) { return degenerate(p.get(electron_fraction), p.get(mass_number), physical_units(p)); }},
    }};

}  // namespace

const Parameter<std::string>& parameter::eos_type = type;
const Parameter<double>& parameter::eos_thermal_gamma = thermal_gamma;

std::shared_ptr<const EquationOfState> EquationOfState::read(Parameters& parameters) {
    return parameters.pick(type)(parameters);
}

Matter Matter::of(Particles& particles, const Block& block) {
    const auto part = [&](const Field<double>& field) { return block.of(particles.if_present(field)); };
    return {part(field::density),     part(field::internal_energy),   part(field::pressure),
            part(field::sound_speed), part(field::electron_fraction), part(field::mass_number),
            part(field::temperature)};
}

const UnitSystem& physical_units(Parameters& parameters) {
    if (parameters.units().is_physical()) return parameters.units();
    parameters.refuse(type, R"(needs physical units for this matter; set units.system to "cgs" or "geometric")");
}

}  // namespace periastron
