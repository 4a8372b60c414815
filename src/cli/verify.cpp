#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/selection.hpp"
#include "verify/verification.hpp"

namespace periastron::cli {
namespace {

nlohmann::ordered_json to_json(const Figure& figure) {
    nlohmann::ordered_json entry{{"name", figure.name()}, {"value", figure.value()}, {"passed", figure.holds()}};
    if (std::isfinite(figure.bound().low)) entry["at_least"] = figure.bound().low;
    if (std::isfinite(figure.bound().high)) entry["at_most"] = figure.bound().high;
    if (figure.bound().excludes_low) entry["excludes_least"] = true;
    if (figure.basis()) {
        entry["basis_kind"] = figure.basis()->kind();
        entry["basis"] = figure.basis()->text();
    }
    if (figure.is_known_miss()) entry["known_miss"] = true;
    return entry;
}

/// A comparison that was skipped is not among the figures, so that no script counts it as passed.
void add_figures(nlohmann::ordered_json& entry, const Figures& figures) {
    entry["figures"] = entry["skipped"] = nlohmann::ordered_json::array();
    for (const Figure& figure : figures) {
        if (figure.why_skipped()) {
            entry["skipped"].push_back({{"name", figure.name()}, {"reason", *figure.why_skipped()}});
        } else {
            entry["figures"].push_back(to_json(figure));
        }
    }
}

/// A range that is too narrow for the printed digits is given by its middle.
std::string bound_of(const Figure& figure) {
    const double middle = (figure.bound().low + figure.bound().high) / 2;
    const double reach = figure.bound().high - middle;
    if (!(reach > 0 && reach < 1e-4 * std::abs(middle))) return figure.bound().description();
    return fmt::format("within {:.2g} of {:g}; off by {:.2g}", reach, middle, figure.value() - middle);
}

/// The bases follow as footnotes, since many figures share one.
void print_figures(const Figures& figures) {
    std::vector<std::string> notes;
    for (const Figure& figure : figures) {
        if (figure.why_skipped()) {
            fmt::print("  SKIP {:<11} {}: {}\n", "", figure.name(), *figure.why_skipped());
            continue;
        }
        std::string bound;
        if (figure.basis()) {
            const std::string note = figure.basis()->description();
            const auto index = std::ranges::find(notes, note) - notes.begin();
            if (index == std::ssize(notes)) notes.push_back(note);
            bound = fmt::format(" ({}) [{}]", bound_of(figure), index + 1);
        }
        const char* const passed = bound.empty() ? "" : "ok";
        fmt::print("  {:<4} {:<11.4g} {}{}{}\n", figure.holds() ? passed : "MISS", figure.value(), figure.name(), bound,
                   figure.is_known_miss() ? "; a known miss, see docs/limits.md" : "");
    }
    for (std::size_t i = 0; i < notes.size(); ++i) fmt::print("  [{}] {}\n", i + 1, notes[i]);
}

void print_totals(const Figures& figures) {
    const auto count = [&](auto is_counted) { return std::ranges::count_if(figures, is_counted); };
    fmt::print("bounds met: {}, known misses: {}, new misses: {}, skipped: {}\n",
               count([](const Figure& figure) { return figure.basis() && figure.holds(); }),
               count(&Figure::is_known_miss),
               count([](const Figure& figure) { return !figure.holds() && !figure.is_known_miss(); }),
               count([](const Figure& figure) { return figure.why_skipped().has_value(); }));
}

}  // namespace

int verify(const Arguments& arguments) {
    nlohmann::ordered_json report = nlohmann::ordered_json::array();
    Figures all;
    for (const Verification& verification : selected(verifications(), arguments.names)) {
        const Stopwatch watch;
        const Figures figures = verification.run({arguments.full, arguments.out});
        append(all, figures);
        const bool is_smoke_test = !arguments.full && verification.quick == Quick::smoke_test;
        const std::string_view summary = is_smoke_test
                                             ? "a smoke test of the first few steps; only --full checks the physics"
                                             : verification.summary;
        report.push_back({{"name", verification.name},
                          {"passed", std::ranges::all_of(figures, &Figure::holds)},
                          {"seconds", watch.seconds()},
                          {"summary", summary},
                          {"smoke_test", is_smoke_test}});
        add_figures(report.back(), figures);
        if (arguments.json) continue;
        fmt::print("{}: {} ({:.0f} s)\n", verification.name, summary, watch.seconds());
        print_figures(figures);
        static_cast<void>(std::fflush(stdout));
    }
    if (arguments.json) {
        fmt::print("{}\n", report.dump(2));
    } else {
        print_totals(all);
    }
    return std::ranges::all_of(all, &Figure::holds) ? status::done : status::missed;
}

}  // namespace periastron::cli
