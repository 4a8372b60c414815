#include <array>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "eos/equation_of_state.hpp"

namespace periastron {
namespace {

/// A core of three pieces (Read, Lackey, Owen & Friedman 2009).
struct CoreFit {
    std::string name;
    double log_pressure;  ///< at the first join, in cgs
    std::array<double, 3> gamma;
};

const std::vector<CoreFit> core_fits{{"SLy", 34.384, {3.005, 2.988, 2.851}},  {"APR3", 34.392, {3.166, 3.573, 3.281}},
                                     {"APR4", 34.269, {2.830, 3.445, 3.348}}, {"MPA1", 34.495, {3.446, 3.572, 2.887}},
                                     {"MS1b", 34.855, {3.456, 3.011, 1.425}}, {"H4", 34.669, {2.909, 2.246, 2.144}},
                                     {"ENG", 34.437, {3.514, 3.130, 3.168}},  {"ALF2", 34.616, {4.070, 2.411, 1.890}}};

/// Their fit of the SLy crust, in cgs. K gives the pressure over c².
struct CrustPiece {
    double from, k, gamma;
};
constexpr std::array<CrustPiece, 4> crust_pieces{{{0, 6.80110e-9, 1.58425},
                                                  {2.44034e7, 1.06186e-6, 1.28733},
                                                  {3.78358e11, 5.32697e1, 0.62223},
                                                  {2.62780e12, 3.99874e-8, 1.35692}}};

const Parameter<std::string> fit_name{
    {.key = "eos.name",
     .help = "A piecewise polytrope of Read et al. (2009). One of SLy, APR3, APR4, MPA1, MS1b, H4, ENG and ALF2."}};
const Choice<std::size_t> crust{
    {.key = "eos.crust",
     .help =
         "The crust of the named pieces. All four pieces of SLy's, or only the densest, as most merger codes have it.",
     .fallback = "full"},
    {{"full", crust_pieces.size()}, {"one-piece", 1}}};
const Parameter<std::vector<double>> own_gammas{
    {.key = "eos.gammas",
     .help = "The exponents of your own pieces, from the lowest, which has eos.k. They stand in place of eos.name.",
     .range = above(0, 10)}};
const Parameter<std::vector<double>> own_joins{{.key = "eos.densities",
                                                .help = "The densities at which the pieces of eos.gammas join.",
                                                .dimension = dimension::density,
                                                .range = above(0),
                                                .plausible = plausible::density}};

const CoreFit& read_fit(Parameters& parameters) {
    const std::string name = parameters.get(fit_name);
    std::vector<std::string> names;
    for (const CoreFit& fit : core_fits) {
        if (lower_case(names.emplace_back(fit.name)) == lower_case(name)) return fit;
    }
    parameters.refuse(fit_name, fmt::format("cannot be \"{}\"; the choices are {}", name, joined(names)));
}

PiecewisePolytrope read_named(Parameters& parameters) {
    const CoreFit& fit = read_fit(parameters);
    const UnitSystem& units = physical_units(parameters);
    const double per_gram = 1 / units.in_cgs(dimension::density);
    const double per_dyne = 1 / units.in_cgs(dimension::pressure);
    const auto pieces = std::span(crust_pieces).last(parameters.pick(crust));
    PiecewisePolytrope matter(per_gram, per_dyne * pieces[0].k * cgs::speed_of_light * cgs::speed_of_light,
                              pieces[0].gamma);
    for (const CrustPiece& piece : pieces.subspan(1)) matter.continue_from(per_gram * piece.from, piece.gamma);

    // The core starts where its pressure overtakes the crust's.
    const double first_join = per_gram * std::pow(10, 14.7);
    const double ratio = matter.at(first_join).pressure / (per_dyne * std::pow(10, fit.log_pressure));
    matter.continue_from(first_join * std::pow(ratio, 1 / (fit.gamma[0] - pieces.back().gamma)), fit.gamma[0]);
    matter.continue_from(first_join, fit.gamma[1]);
    matter.continue_from(per_gram * 1e15, fit.gamma[2]);
    matter.set_central_densities(from(per_gram * 1e13, per_gram * 1e16));
    return matter;
}

PiecewisePolytrope read_own(Parameters& parameters) {
    const std::vector<double> gammas = parameters.get(own_gammas);
    const std::vector<double> joins = parameters.get(own_joins);
    if (gammas[0] <= 1.2) parameters.refuse(own_gammas, "must start above 1.2, or a star has no surface");
    if (joins.size() + 1 != gammas.size() || std::ranges::adjacent_find(joins, std::greater_equal{}) != joins.end())
        parameters.refuse(own_joins, "must rise, and have one number less than eos.gammas");
    PiecewisePolytrope matter(joins[0], parameters.get(parameter::eos_k) * std::pow(joins[0], gammas[0]), gammas[0]);
    for (std::size_t i = 0; i < joins.size(); ++i) matter.continue_from(joins[i], gammas[i + 1]);
    matter.set_central_densities(from(1e-3 * joins.front(), 100 * joins.back()));
    return matter;
}

}  // namespace

bool has_pieces(const Parameters& parameters) {
    return parameters.is_given(own_gammas) || parameters.is_given(fit_name);
}

PiecewisePolytrope read_pieces(Parameters& parameters) {
    return parameters.is_given(own_gammas) ? read_own(parameters) : read_named(parameters);
}

}  // namespace periastron
