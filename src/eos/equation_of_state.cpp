#include "eos/equation_of_state.hpp"

namespace periastron {

namespace parameter {
const Parameter<double> eos_gamma{
    {.key = "eos.gamma", .help = "The adiabatic exponent.", .fallback = 5.0 / 3, .range = above(1, 10)}};
const Parameter<double> eos_k{
    {.key = "eos.k",
     .help = "K of a polytrope, in the run's units. A star's mass and radius fix it if it is left out.",
     .range = above(0)}};
}  // namespace parameter

namespace {

using Reader = std::shared_ptr<const EquationOfState> (*)(Parameters&);
using parameter::eos_gamma;
using parameter::eos_k;

const Choice<Reader> type{
    {.key = "eos.type",
     .help = "The equation of state. Ideal: P = (Γ - 1) ρ u. Polytrope: P = K ρ^Γ, which loses the heat of shocks.",
     .fallback = "ideal"},
    {
        {"ideal", [](Parameters& p) { return ideal_gas(p.get(eos_gamma)); }},
        {"polytrope", [](Parameters& p) { return polytrope(p.get(eos_k), p.get(eos_gamma)); }},
    }};

}  // namespace

const Parameter<std::string>& parameter::eos_type = type;

std::shared_ptr<const EquationOfState> EquationOfState::read(Parameters& parameters) {
    return parameters.pick(type)(parameters);
}

}  // namespace periastron
