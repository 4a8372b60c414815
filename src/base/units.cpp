#include "base/units.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <numbers>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

constexpr std::size_t longest_quantity = 200;

const std::map<std::string, Quantity, std::less<>>& known_units() {
    namespace d = dimension;
    static const std::map<std::string, Quantity, std::less<>> units{
        {"g", {1, d::mass}},
        {"kg", {1e3, d::mass}},
        {"Msun", {cgs::solar_mass, d::mass}},
        {"Mearth", {3.986004e20 / cgs::gravitational_constant, d::mass}},  // IAU 2015 Resolution B3
        {"Mjup", {1.2668653e23 / cgs::gravitational_constant, d::mass}},
        {"fm", {1e-13, d::length}},
        {"cm", {1, d::length}},
        {"m", {1e2, d::length}},
        {"km", {1e5, d::length}},
        {"Rsun", {cgs::solar_radius, d::length}},
        {"au", {cgs::astronomical_unit, d::length}},
        {"pc", {cgs::parsec, d::length}},
        {"kpc", {1e3 * cgs::parsec, d::length}},
        {"Mpc", {1e6 * cgs::parsec, d::length}},
        {"us", {1e-6, d::time}},
        {"ms", {1e-3, d::time}},
        {"s", {1, d::time}},
        {"min", {60, d::time}},
        {"h", {3600, d::time}},
        {"d", {cgs::day, d::time}},
        {"yr", {cgs::year, d::time}},
        {"Hz", {1, d::frequency}},
        {"kHz", {1e3, d::frequency}},
        {"c", {cgs::speed_of_light, d::velocity}},
        {"erg", {1, d::energy}},
        {"J", {1e7, d::energy}},
        {"keV", {1e-3 * cgs::megaelectronvolt, d::energy}},
        {"MeV", {cgs::megaelectronvolt, d::energy}},
        {"GeV", {1e3 * cgs::megaelectronvolt, d::energy}},
        {"dyn", {1, {1, 1, -2}}},
        {"Pa", {10, d::pressure}},
        {"K", {1, d::none}},
        {"rad", {1, d::none}},
        {"deg", {std::numbers::pi / 180, d::none}},
    };
    return units;
}

/// Reads one factor, such as "cm^-3", from the front of `text` and multiplies it into `quantity`.
void take_factor(std::string_view& text, int sign, Quantity& quantity) {
    const auto* const name_end = std::ranges::find_if(text, [](unsigned char c) { return std::isalpha(c) == 0; });
    const std::string_view name(text.begin(), name_end);
    if (name.empty()) throw InputError("\"{}\" is no unit; write one as in \"1.35 Msun\" or \"1e6 g/cm^3\"", text);
    const auto unit = known_units().find(name);
    if (unit == known_units().end()) {
        std::vector<std::string> names;
        for (const auto& known : known_units()) names.push_back(known.first);
        throw InputError("unknown unit \"{}\"; did you mean \"{}\"? The units are {}", name, nearest(name, names),
                         joined(names));
    }
    text.remove_prefix(name.size());
    const bool has_caret = text.starts_with('^');
    if (has_caret) text.remove_prefix(1);
    int exponent = 1;
    const auto [end, problem] = std::from_chars(text.begin(), text.end(), exponent);
    if ((has_caret && problem != std::errc{}) || problem == std::errc::result_out_of_range || exponent < -9 ||
        exponent > 9) {
        throw InputError("the power of \"{}\" must be a whole number from -9 to 9", name);
    }
    text = trimmed({end, text.end()});
    exponent *= sign;
    quantity.in_cgs *= std::pow(unit->second.in_cgs, exponent);
    quantity.dimension.mass += exponent * unit->second.dimension.mass;
    quantity.dimension.length += exponent * unit->second.dimension.length;
    quantity.dimension.time += exponent * unit->second.dimension.time;
}

}  // namespace

std::string Dimension::description() const {
    namespace d = dimension;
    static const std::vector<std::pair<Dimension, std::string>> names{{d::none, "a pure number"},
                                                                      {d::mass, "a mass"},
                                                                      {d::length, "a length"},
                                                                      {d::time, "a time"},
                                                                      {d::velocity, "a speed"},
                                                                      {d::frequency, "a frequency"},
                                                                      {d::density, "a density"},
                                                                      {d::pressure, "a pressure"},
                                                                      {d::energy, "an energy"},
                                                                      {d::specific_energy, "an energy per mass"},
                                                                      {d::acceleration, "an acceleration"}};
    for (const auto& [dimension, name] : names) {
        if (dimension == *this) return name;
    }
    return fmt::format("a quantity in g^{} cm^{} s^{}", mass, length, time);
}

std::string Dimension::cgs_unit() const {
    std::string above;
    std::string below;
    for (const auto& [name, exponent] : {std::pair{"g", mass}, {"cm", length}, {"s", time}}) {
        const std::string factor = std::abs(exponent) > 1 ? fmt::format("{}^{}", name, std::abs(exponent)) : name;
        if (exponent > 0) above += (above.empty() ? "" : "*") + factor;
        if (exponent < 0) below += "/" + factor;
    }
    return above + below;
}

Quantity parse_quantity(std::string_view text) {
    std::string_view rest = trimmed(text);
    if (rest.size() > longest_quantity)
        throw InputError("\"{}\" has more than {} characters; write it as in \"45 km\"", excerpt(rest),
                         longest_quantity);
    const std::optional<double> number = take_number(rest);
    if (!number) throw InputError("\"{}\" does not start with a number; write it as in \"45 km\"", text);
    if (rest.starts_with(',')) throw InputError("\"{}\" has a comma; write the number with a decimal point", text);
    if (!std::isfinite(*number)) throw InputError("\"{}\" must be finite", text);
    Quantity quantity{*number, {}};
    for (rest = trimmed(rest); !rest.empty();) {
        const bool divides = rest.starts_with('/');
        if (divides || rest.starts_with('*')) rest = trimmed(rest.substr(1));
        take_factor(rest, divides ? -1 : 1, quantity);
        if (*number != 0 && !std::isnormal(quantity.in_cgs))
            throw InputError("\"{}\" is too large or too small for a number in cgs", text);
    }
    return quantity;
}

UnitSystem UnitSystem::of(double mass, double length, double time) {
    return {mass, length, time, cgs::gravitational_constant * mass * time * time / (length * length * length),
            cgs::speed_of_light * time / length};
}

UnitSystem UnitSystem::geometric() {
    const double length = cgs::gravitational_constant * cgs::solar_mass / (cgs::speed_of_light * cgs::speed_of_light);
    return {.mass = cgs::solar_mass, .length = length, .time = length / cgs::speed_of_light, .speed_of_light = 1.0};
}

double UnitSystem::in_cgs(Dimension dimension) const {
    return std::pow(mass, dimension.mass) * std::pow(length, dimension.length) * std::pow(time, dimension.time);
}

}  // namespace periastron
