#include "stars/composition.hpp"

#include <sstream>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

struct Element {
    std::string_view symbol;
    int usual_mass_number;
};
/// By their charge, from one.
constexpr std::array<Element, 28> elements{{{"H", 1},   {"He", 4},  {"Li", 7},  {"Be", 9},  {"B", 11},  {"C", 12},
                                            {"N", 14},  {"O", 16},  {"F", 19},  {"Ne", 20}, {"Na", 23}, {"Mg", 24},
                                            {"Al", 27}, {"Si", 28}, {"P", 31},  {"S", 32},  {"Cl", 35}, {"Ar", 36},
                                            {"K", 39},  {"Ca", 40}, {"Sc", 45}, {"Ti", 48}, {"V", 51},  {"Cr", 52},
                                            {"Mn", 55}, {"Fe", 56}, {"Co", 59}, {"Ni", 58}}};

struct Nucleus {
    double charge, mass_number;
    std::optional<double> fraction{};
};

Nucleus nucleus_named(const std::string& word) {
    const std::string symbol = lower_case(word.substr(0, word.find_first_of("0123456789")));
    std::string_view rest = std::string_view(word).substr(symbol.size());
    const auto* const element =
        std::ranges::find(elements, symbol, [](const Element& each) { return lower_case(each.symbol); });
    if (element != elements.end()) {
        const auto charge = static_cast<double>(element - elements.begin() + 1);
        const double mass_number = rest.empty() ? element->usual_mass_number : take_number(rest).value_or(0);
        if (rest.empty() && mass_number >= charge && mass_number <= 4 * charge &&
            mass_number == std::floor(mass_number))
            return {charge, mass_number};
    }
    throw InputError(R"(has "{}", which is no nucleus from H to Ni; write a layer as "He" or as "C12 0.4, O16 0.6")",
                     word);
}

/// That of the same charge, or else the next lighter.
int isotope_for(double charge) { return std::max(static_cast<int>(charge) / 2 - 2, 0); }

/// The InputError that it may throw completes the sentence "KEY ...".
Composition parse_mixture(std::string_view text) {
    std::string plain(text);
    std::ranges::replace_if(plain, [](char c) { return c == ',' || c == ':' || c == '='; }, ' ');
    std::istringstream words(plain);
    std::vector<Nucleus> nuclei;
    for (std::string word; words >> word;) {
        std::string_view rest = word;
        const std::optional<double> fraction = take_number(rest);
        if (fraction && rest.empty() && *fraction >= 0 && !nuclei.empty() && !nuclei.back().fraction) {
            nuclei.back().fraction = fraction;
        } else {
            nuclei.push_back(nucleus_named(word));
        }
    }
    double total = 0, electrons = 0, ions = 0;
    ByIsotope<double> fractions{};
    for (const Nucleus& nucleus : nuclei) {
        if (!nucleus.fraction && nuclei.size() > 1)
            throw InputError(R"(needs a mass fraction after each nucleus of "{}", as in "C 0.4, O 0.6")", text);
        const double fraction = nucleus.fraction.value_or(1);
        total += fraction;
        fractions[isotope_for(nucleus.charge)] += fraction;
        electrons += fraction * nucleus.charge / nucleus.mass_number;
        ions += fraction / nucleus.mass_number;
    }
    if (!(std::abs(total - 1) < 0.011))
        throw InputError(R"(has mass fractions in "{}" that add up to {:g}, not to 1)", text, total);
    for (double& each : fractions) each /= total;
    return {.electron_fraction = electrons / total, .mass_number = total / ions, .fractions = fractions};
}

}  // namespace

Composition read_mixture(const Parameters& parameters, const Declaration& source, std::string_view text, int section) {
    try {
        return parse_mixture(text);
    } catch (const InputError& error) {
        parameters.refuse(source, error.what(), section);
    }
}

}  // namespace periastron
