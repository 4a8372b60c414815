#include "eos/equation_of_state.hpp"

namespace periastron {

namespace parameter {
const Parameter<double> eos_gamma{
    {.key = "eos.gamma", .help = "The adiabatic exponent.", .fallback = 5.0 / 3, .range = above(1, 10)}};
const Parameter<double> eos_k{{.key = "eos.k",
                               .help = "K of a polytrope or of the lowest piece, in the run's units. A star's mass and "
                                       "radius fix a polytrope's if it is left out.",
                               .range = above(0)}};
}  // namespace parameter

namespace {

using Reader = std::shared_ptr<const EquationOfState> (*)(Parameters&);
using parameter::eos_gamma;
using parameter::eos_k;

const Parameter<double> thermal_gamma{{.key = "eos.thermal_gamma",
                                       .help = "The exponent of the heat that is added to pieces or to a table.",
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

std::shared_ptr<const EquationOfState> read_table_matter(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    const PiecewisePolytrope cold = read_cold_table(parameters.get_path(table_path), units);
    return hybrid(cold, parameters.get(thermal_gamma), cold.last_join());
}

const Choice<Reader> type{
    {.key = "eos.type",
     .help = "The equation of state. Ideal: P = (Γ - 1) ρ u. Polytrope: P = K ρ^Γ, which loses the heat of shocks. "
             "Piecewise, table: cold matter with an ideal thermal part. Degenerate: a white dwarf's.",
     .fallback = "ideal"},
    {
        {"ideal", [](Parameters& p) { return ideal_gas(p.get(eos_gamma)); }},
        {"polytrope", [](Parameters& p) { return polytrope(p.get(eos_k), p.get(eos_gamma)); }},
        {"piecewise", [](Parameters& p) { return hybrid(read_pieces(p), p.get(thermal_gamma), Range{}.high); }},
        {"table", read_table_matter},
        {"degenerate",
         [](Parameters& p) { return degenerate(p.get(electron_fraction), p.get(mass_number), physical_units(p)); }},
    }};

}  // namespace

const Parameter<std::string>& parameter::eos_type = type;

std::shared_ptr<const EquationOfState> EquationOfState::read(Parameters& parameters) {
    auto matter = parameters.pick(type)(parameters);
    // Conduction evens out all internal energy, so it would carry the cold part to a star's surface as heat.
    if (matter->cold() != nullptr) parameters.suggest("hydro.conductivity = 0");
    return matter;
}

const UnitSystem& physical_units(Parameters& parameters) {
    if (parameters.units().is_physical()) return parameters.units();
    parameters.refuse(type, R"(needs physical units for this matter; set units.system to "cgs" or "geometric")");
}

}  // namespace periastron
