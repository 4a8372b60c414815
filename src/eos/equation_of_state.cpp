#include "eos/equation_of_state.hpp"

#include "eos/helmholtz.hpp"
#include "eos/hot_table.hpp"
#include "eos/nuclear_model.hpp"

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
const Parameter<std::string> table_path{{.key = "eos.path",
                                         .help = "A table. The folder with CompOSE's files, cold or hot; a hot one of "
                                                 "stellarcollapse.org; or a cold one of RNS or LALSuite."}};
const Parameter<double> electron_fraction{{.key = "eos.electron_fraction",
                                           .help = "Electrons per nucleon in degenerate or Helmholtz matter.",
                                           .fallback = 0.5,
                                           .range = above(0, 1)}};
const Parameter<double> mass_number{{.key = "eos.mass_number",
                                     .help = "The mean mass number of the ions there.",
                                     .fallback = 14,
                                     .range = from(1, 300)}};

const Parameter<bool> coulomb_energy{
    {.key = "eos.coulomb", .help = "Whether Helmholtz matter has the ions' Coulomb energy.", .fallback = true}};
const Parameter<double> symmetry_energy{{.key = "eos.symmetry_energy",
                                         .help = "That of the nuclear model at saturation density, in MeV.",
                                         .fallback = 32,
                                         .range = from(10, 60)}};
const Parameter<double> symmetry_exponent{
    {.key = "eos.symmetry_exponent",
     .help = "The power of the density with which it grows: its slope L over three times itself.",
     .fallback = 0.6,
     .range = from(0.4, 1.2)}};

std::shared_ptr<const EquationOfState> read_helmholtz(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    const Composition usual{parameters.get(electron_fraction), parameters.get(mass_number)};
    return std::make_shared<Helmholtz>(usual, parameters.get(coulomb_energy), units);
}

std::shared_ptr<const EquationOfState> read_nuclear_model(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    const NuclearModel::Symmetry symmetry{parameters.get(symmetry_energy), parameters.get(symmetry_exponent)};
    return std::make_shared<NuclearModel>(read_pieces(parameters), symmetry, units);
}

PiecewisePolytrope read_tabulated(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    return read_cold_table(parameters.get_path(table_path), units);
}

std::shared_ptr<const EquationOfState> with_heat(Parameters& parameters, const PiecewisePolytrope& cold,
                                                 double densest_known = Range{}.high) {
    return hybrid(cold, parameters.get(thermal_gamma), densest_known, parameters.units());
}

std::shared_ptr<const EquationOfState> read_table_matter(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    if (const std::filesystem::path path = parameters.get_path(table_path); HotTable::is_at(path))
        return tabulated_matter(HotTable::read(path), units);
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
             "Piecewise, table, bag: cold matter with an ideal thermal part. A table may be hot instead. Degenerate: a "
             "white dwarf's, with cold electrons. Helmholtz: stellar matter at any temperature. Nuclear: pieces, with "
             "a temperature and an electron fraction.",
     .fallback = "ideal"},
    {
        {"ideal", [](Parameters& p) { return ideal_gas(p.get(eos_gamma)); }},
        {"polytrope", [](Parameters& p) { return polytrope(p.get(eos_k), p.get(eos_gamma)); }},
        {"piecewise", [](Parameters& p) { return with_heat(p, read_pieces(p)); }},
        {"table", read_table_matter},
        {"bag", read_quark_matter},
        {"degenerate",
         [](Parameters& p) { return degenerate(p.get(electron_fraction), p.get(mass_number), physical_units(p)); }},
        {"helmholtz", read_helmholtz},
        {"nuclear", read_nuclear_model},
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
