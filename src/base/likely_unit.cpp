#include "base/likely_unit.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/text.hpp"

namespace periastron {

std::string doubt_about(double number, const Declaration& parameter, const UnitSystem& units) {
    const Range& range = parameter.plausible.range;
    const double in_cgs = number * units.in_cgs(parameter.dimension);
    if (number == 0 || range.holds(std::abs(in_cgs))) return {};
    // In geometric units a small number is a problem that has been scaled, and no unit would explain it.
    const bool is_scaled = std::abs(in_cgs) < range.low && units.in_cgs(parameter.dimension) != 1;
    if (is_scaled && parameter.plausible.is_required) return {};
    std::vector<std::string> meanings;
    if (parameter.is_temperature) meanings.push_back(fmt::format(R"("{:g} MeV")", number));
    for (const char* unit : {"Msun", "g", "km", "Rsun", "Mpc", "cm", "g/cm^3", "MeV/fm^3", "km/s", "cm/s"}) {
        const std::string text = fmt::format("{:g} {}", number, unit);
        const Quantity meant = parse_quantity(text);
        if (meant.dimension == parameter.dimension && range.holds(std::abs(meant.in_cgs)))
            meanings.push_back('"' + text + '"');
    }
    const std::string literal =
        fmt::format("{:.6g} {}", in_cgs, parameter.is_temperature ? "K" : parameter.dimension.cgs_unit());
    return fmt::format(
        R"(is {0}, since a plain number is in {1}; {2} write "{0}")", literal,
        parameter.is_temperature ? "kelvin" : "the run's units",
        meanings.empty() ? "if that is meant," : fmt::format("did you mean {}? If not,", joined(meanings, " or ")));
}

}  // namespace periastron
