/// The nuclei whose shares a particle can carry: helium, and those of 3 to 14 α particles.
#pragma once

#include <array>

#include "particles/field.hpp"

namespace periastron {

struct Isotope {
    std::string_view name;
    double mass_number;
    double binding;  ///< in MeV, from NUBASE2020 (Kondev et al. 2021)
};

inline constexpr int isotope_count = 13;
inline constexpr std::array<Isotope, isotope_count> isotopes{{{"he4", 4, 28.295662},
                                                              {"c12", 12, 92.161735},
                                                              {"o16", 16, 127.619315},
                                                              {"ne20", 20, 160.644824},
                                                              {"mg24", 24, 198.257048},
                                                              {"si28", 28, 236.536845},
                                                              {"s32", 32, 271.780164},
                                                              {"ar36", 36, 306.716747},
                                                              {"ca40", 40, 342.052185},
                                                              {"ti44", 44, 375.474962},
                                                              {"cr48", 48, 411.467940},
                                                              {"fe52", 52, 447.699618},
                                                              {"ni56", 56, 483.995697}}};

template <class T>
using ByIsotope = std::array<T, isotope_count>;

/// Those of the two neighbouring isotopes that give the ions this mean mass number, or the nearest that they can.
ByIsotope<double> fractions_with(double mass_number);

template <class T>
T mean_mass_number(const ByIsotope<T>& fractions) {
    T ions = 0;
    for (int i = 0; i < isotope_count; ++i) ions += (1 / isotopes[i].mass_number) * fractions[i];
    return 1 / ions;
}

/// In erg/g.
template <class T>
T binding_energy(const ByIsotope<T>& fractions) {
    T total = 0;
    for (int i = 0; i < isotope_count; ++i)
        total += (cgs::megaelectronvolt_per_nucleon * isotopes[i].binding / isotopes[i].mass_number) * fractions[i];
    return total;
}

namespace field {
const Field<double>& mass_fraction(int isotope);
}

}  // namespace periastron
