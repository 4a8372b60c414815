#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/selection.hpp"
#include "verify/verification.hpp"

namespace periastron::cli {
namespace {

nlohmann::ordered_json to_json(const Figure& figure) {
    nlohmann::ordered_json entry{{"name", figure.name}, {"value", figure.value}, {"passed", figure.holds()}};
    if (std::isfinite(figure.bound.low)) entry["at_least"] = figure.bound.low;
    if (std::isfinite(figure.bound.high)) entry["at_most"] = figure.bound.high;
    return entry;
}

/// A range that is too narrow for the printed digits is given by its middle.
std::string bound_of(const Figure& figure) {
    const double middle = (figure.bound.low + figure.bound.high) / 2;
    const double reach = figure.bound.high - middle;
    if (!(reach > 0 && reach < 1e-4 * std::abs(middle))) return figure.bound.description();
    return fmt::format("within {:.2g} of {:g}; off by {:.2g}", reach, middle, figure.value - middle);
}

void print_figure(const Figure& figure) {
    const std::string bound = bound_of(figure);
    fmt::print("  {:<4} {:<11.4g} {}{}\n",
               !figure.holds() ? "MISS"
               : bound.empty() ? ""
                               : "ok",
               figure.value, figure.name, bound.empty() ? "" : " (" + bound + ")");
}

}  // namespace

int verify(const Arguments& arguments) {
    nlohmann::ordered_json report = nlohmann::ordered_json::array();
    bool all_hold = true;
    for (const Verification& verification : selected(verifications(), arguments.names)) {
        const Stopwatch watch;
        const Figures figures = verification.run({arguments.full, arguments.out});
        const bool holds = std::ranges::all_of(figures, &Figure::holds);
        all_hold = all_hold && holds;
        report.push_back({{"name", verification.name}, {"passed", holds}, {"seconds", watch.seconds()}});
        for (const Figure& figure : figures) report.back()["figures"].push_back(to_json(figure));
        if (arguments.json) continue;
        fmt::print("{}: {} ({:.0f} s)\n", verification.name, verification.summary, watch.seconds());
        std::ranges::for_each(figures, print_figure);
        static_cast<void>(std::fflush(stdout));
    }
    if (arguments.json) fmt::print("{}\n", report.dump(2));
    return all_hold ? status::done : status::missed;
}

}  // namespace periastron::cli
