#include "eos/isotopes.hpp"

#include <algorithm>

namespace periastron {
namespace {

Field<double> fraction_field(std::string_view name, std::string_view dataset,
                             std::string_view help = "The same for this isotope.") {
    return Field<double>({.name = name, .dataset = dataset, .help = help, .is_label = true});
}

const ByIsotope<Field<double>> fraction_fields{
    fraction_field("fraction_he4", "MassFractionsHe4",
                   "The share of helium in the mass, with burning or with a composition of Helmholtz matter."),
    fraction_field("fraction_c12", "MassFractionsC12"),
    fraction_field("fraction_o16", "MassFractionsO16"),
    fraction_field("fraction_ne20", "MassFractionsNe20"),
    fraction_field("fraction_mg24", "MassFractionsMg24"),
    fraction_field("fraction_si28", "MassFractionsSi28"),
    fraction_field("fraction_s32", "MassFractionsS32"),
    fraction_field("fraction_ar36", "MassFractionsAr36"),
    fraction_field("fraction_ca40", "MassFractionsCa40"),
    fraction_field("fraction_ti44", "MassFractionsTi44"),
    fraction_field("fraction_cr48", "MassFractionsCr48"),
    fraction_field("fraction_fe52", "MassFractionsFe52"),
    fraction_field("fraction_ni56", "MassFractionsNi56")};

}  // namespace

const Field<double>& field::mass_fraction(int isotope) { return fraction_fields[isotope]; }

ByIsotope<double> fractions_with(double mass_number) {
    int light = 0;
    while (light + 2 < isotope_count && isotopes[light + 1].mass_number <= mass_number) ++light;
    const double heavy_ions = 1 / isotopes[light + 1].mass_number;
    ByIsotope<double> fractions{};
    fractions[light] =
        std::clamp((1 / mass_number - heavy_ions) / (1 / isotopes[light].mass_number - heavy_ions), 0.0, 1.0);
    fractions[light + 1] = 1 - fractions[light];
    return fractions;
}

}  // namespace periastron
