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

namespace eos_reader {
using Reader = std::shared_ptr<const EquationOfState>(Parameters&);

/// Declares the reader that another file defines, and gives its name as the word for it.
#define PERIASTRON_EOS(name) \
    {#name, [] {             \
         extern Reader name; \
         return &(name);     \
     }()}

const Choice<Reader*> type{
    {.key = "eos.type",
     .help = "The equation of state. Ideal: P = (Γ - 1) ρ u. Polytrope: P = K ρ^Γ, which loses the heat of shocks. "
             "Piecewise, table, bag: cold matter with an ideal thermal part. A table may be hot instead. Degenerate: a "
             "white dwarf's, with cold electrons. Helmholtz: stellar matter at any temperature. Nuclear: pieces, with "
             "a temperature and an electron fraction.",
     .fallback = "ideal"},
    {
        PERIASTRON_EOS(ideal),
        PERIASTRON_EOS(polytrope),
        PERIASTRON_EOS(piecewise),
        PERIASTRON_EOS(table),
        PERIASTRON_EOS(bag),
        PERIASTRON_EOS(degenerate),
        PERIASTRON_EOS(helmholtz),
        PERIASTRON_EOS(nuclear),
    }};

#undef PERIASTRON_EOS
}  // namespace eos_reader

const Parameter<std::string>& parameter::eos_type = eos_reader::type;

std::shared_ptr<const EquationOfState> EquationOfState::read(Parameters& parameters) {
    return parameters.pick(eos_reader::type)(parameters);
}

Matter Matter::of(Particles& particles, const Block& block) {
    const auto part = [&](const Field<double>& field) { return block.of(particles.if_present(field)); };
    return {part(field::density),     part(field::internal_energy),   part(field::pressure),
            part(field::sound_speed), part(field::electron_fraction), part(field::mass_number),
            part(field::temperature)};
}

const UnitSystem& physical_units(Parameters& parameters) {
    if (parameters.units().is_physical()) return parameters.units();
    parameters.refuse(eos_reader::type,
                      R"(needs physical units for this matter; set units.system to "cgs" or "geometric")");
}

}  // namespace periastron
