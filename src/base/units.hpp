/// Physical constants, dimensions, and quantities such as "1.35 Msun".
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace periastron {

/// CODATA 2018, and the nominal solar values of IAU 2015 Resolution B3.
namespace cgs {
inline constexpr double gravitational_constant = 6.67430e-8;
inline constexpr double speed_of_light = 2.99792458e10;
inline constexpr double planck_constant = 6.62607015e-27;
inline constexpr double boltzmann_constant = 1.380649e-16;
inline constexpr double radiation_constant = 7.565733e-15;
inline constexpr double electron_mass = 9.1093837015e-28;
inline constexpr double atomic_mass = 1.66053906660e-24;
inline constexpr double megaelectronvolt = 1.602176634e-6;
inline constexpr double elementary_charge = 4.80320471e-10;
inline constexpr double gas_constant = boltzmann_constant / atomic_mass;  ///< per gram of nucleons
inline constexpr double megaelectronvolt_per_nucleon = megaelectronvolt / atomic_mass;
inline constexpr double megaelectronvolt_in_kelvin = megaelectronvolt / boltzmann_constant;
inline constexpr double solar_mass = 1.3271244e26 / gravitational_constant;
inline constexpr double solar_radius = 6.957e10;
inline constexpr double astronomical_unit = 1.495978707e13;
inline constexpr double parsec = 3.0856775814913673e18;
inline constexpr double day = 86400;
inline constexpr double year = 3.15576e7;
}  // namespace cgs

/// The powers of mass, length and time in a quantity.
struct Dimension {
    int mass = 0;
    int length = 0;
    int time = 0;

    bool operator==(const Dimension&) const = default;
    /// For messages: "a length", "a density".
    [[nodiscard]] std::string description() const;
    /// Its unit in cgs, such as "g/cm^3"; empty for a pure number.
    [[nodiscard]] std::string cgs_unit() const;
};

namespace dimension {
inline constexpr Dimension none{};
inline constexpr Dimension mass{1, 0, 0};
inline constexpr Dimension length{0, 1, 0};
inline constexpr Dimension time{0, 0, 1};
inline constexpr Dimension frequency{0, 0, -1};
inline constexpr Dimension velocity{0, 1, -1};
inline constexpr Dimension acceleration{0, 1, -2};
inline constexpr Dimension density{1, -3, 0};
inline constexpr Dimension pressure{1, -1, -2};
inline constexpr Dimension energy{1, 2, -2};
inline constexpr Dimension specific_energy{0, 2, -2};
inline constexpr Dimension angular_momentum{1, 2, -1};
}  // namespace dimension

struct Quantity {
    double in_cgs = 0;
    Dimension dimension;
};

/// Reads a number and its unit: "45 km", "2.7e14 g/cm^3", "0.1 c". Throws an InputError that names the cause.
Quantity parse_quantity(std::string_view text);

/// The units in which a run holds and writes every number.
struct UnitSystem {
    double mass = 1;    ///< in grams
    double length = 1;  ///< in centimetres
    double time = 1;    ///< in seconds
    double gravitational_constant = 1;
    std::optional<double> speed_of_light;  ///< absent if the units have no physical scale

    static UnitSystem dimensionless() { return {}; }
    /// With these units of mass, length and time, in cgs.
    static UnitSystem of(double mass, double length, double time);
    static UnitSystem cgs() { return of(1, 1, 1); }
    /// G = c = one solar mass = 1.
    static UnitSystem geometric();

    [[nodiscard]] bool is_physical() const { return speed_of_light.has_value(); }
    /// In a relativistic run, which sets it to one if the units have no scale.
    [[nodiscard]] double c() const { return speed_of_light.value_or(1); }
    /// G/c², which turns a mass into a length there.
    [[nodiscard]] double length_per_mass() const { return gravitational_constant / (c() * c()); }
    /// The size of this system's unit of a dimension, in cgs.
    [[nodiscard]] double in_cgs(Dimension dimension) const;
};

}  // namespace periastron
