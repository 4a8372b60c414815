#include "cli/wall_limit.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron::cli {

std::optional<double> parse_wall_limit(std::string_view text) {
    if (text.empty()) return std::nullopt;
    const auto refuse = [&] {
        return InputError("--wall-limit {}: write a time such as 23h, 90m, 45s or 01:30:00", text);
    };

    // Slurm's form becomes ours: its dash ends the days, and its colons end the hours and the minutes.
    std::string spelled(text);
    if (const auto colons = std::ranges::count(text, ':'); colons > 0) {
        if (colons != 2) throw refuse();
        std::ranges::replace(spelled, '-', 'd');
        spelled[spelled.find(':')] = 'h';
        spelled[spelled.find(':')] = 'm';
    }
    constexpr auto units = std::to_array<std::pair<std::string_view, double>>(
        {{"d", 86400}, {"h", 3600}, {"min", 60}, {"m", 60}, {"s", 1}});
    double seconds = 0;
    for (std::string_view rest = trimmed(spelled); !rest.empty();) {
        std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789."));
        rest = trimmed(rest.substr(digits.size()));
        const std::optional<double> number = take_number(digits);
        const auto* const unit =
            std::ranges::find_if(units, [&](const auto& each) { return rest.starts_with(each.first); });
        if (!number || !digits.empty() || (unit == units.end() && !rest.empty())) throw refuse();
        seconds += *number * (rest.empty() ? 1 : unit->second);
        if (!rest.empty()) rest = trimmed(rest.substr(unit->first.size()));
    }
    if (seconds <= 0) throw refuse();
    return seconds;
}

}  // namespace periastron::cli
