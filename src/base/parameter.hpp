/// Declaring a parameter. Its parser, default, range, help and reference entry all come from the one declaration.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/units.hpp"
#include "base/vec.hpp"

namespace periastron {

/// A value as TOML has it. A list is flat.
using Atom = std::variant<bool, std::int64_t, double, std::string>;
using Value = std::variant<bool, std::int64_t, double, std::string, std::vector<Atom>>;

/// The value as it is written in a parameter file.
std::string to_toml(const Value& value);

struct Range {
    double low = -std::numeric_limits<double>::infinity();
    double high = std::numeric_limits<double>::infinity();
    bool excludes_low = false;

    [[nodiscard]] bool holds(double value) const {
        return (excludes_low ? value > low : value >= low) && value <= high;
    }
    /// Such as "above 0"; empty if there is no bound.
    [[nodiscard]] std::string description() const;
};
constexpr Range above(double low, double high = Range{}.high) { return {low, high, true}; }
constexpr Range from(double low, double high = Range{}.high) { return {low, high, false}; }

/// What a reader lets through. Products of a few such values neither overflow nor vanish, in any units.
inline constexpr Range safe_magnitudes = from(1e-60, 1e60);

/// Sizes in cgs, other than zero. A plain number beyond them has most likely lost its unit.
struct Plausible {
    Range range{};
    bool is_required = true;  ///< else such a number only draws a warning
};

namespace plausible {
inline constexpr Plausible mass{from(1e20, 1e46)};
inline constexpr Plausible length{from(1e4, 1e20)};
inline constexpr Plausible density{from(1e-20, 1e20)};
inline constexpr Plausible speed{from(0, cgs::speed_of_light)};
inline constexpr Plausible temperature{from(200)};
}  // namespace plausible

struct Declaration {
    std::string key;  ///< "section.name"
    std::string help;
    std::optional<Value> fallback{};
    Dimension dimension{};
    Range range{};
    std::vector<std::string> choices{};  ///< the words that a string may be; any if empty
    bool free_on_resume = false;         ///< whether changing it leaves a saved state valid
    bool is_temperature = false;         ///< in kelvin, or given as an energy
    Plausible plausible{};
};

/// Every declared parameter, sorted by key.
std::vector<const Declaration*> declarations();
void enrol(const Declaration* declaration);

/// Whether a file may repeat a section. Its keys are then addressed as "star.2.mass", counting from one.
inline bool is_repeated(std::string_view section) { return section == "star" || section == "point_mass"; }

/// A parameter of type bool, std::int64_t, double, std::string, Vec3d, or a std::vector of doubles or strings. Define
/// each once, at namespace scope.
template <class T>
struct Parameter : Declaration {
    explicit Parameter(Declaration declaration) : Declaration(std::move(declaration)) { enrol(this); }
    Parameter(const Parameter&) = delete;
    Parameter& operator=(const Parameter&) = delete;
};

/// A parameter that picks one of several named things.
template <class T>
struct Choice : Parameter<std::string> {
    Choice(Declaration declaration, std::vector<std::pair<std::string, T>> named)
        : Parameter(std::move(declaration)), options(std::move(named)) {
        for (const auto& option : options) choices.push_back(option.first);
    }

    std::vector<std::pair<std::string, T>> options;
};

/// The reference page of all parameters, in Markdown.
std::string parameter_reference();

}  // namespace periastron
