#include "evolve/verdict.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace periastron {
namespace {

const Parameter<double> health_tolerance{
    {.key = "health.tolerance",
     .help = "The relative error of a conserved quantity above which the run is suspect.",
     .fallback = 0.01,
     .range = above(0),
     .free_on_resume = true}};
const Parameter<double> health_gross_error{{.key = "health.gross_error",
                                            .help = "That above which it is broken.",
                                            .fallback = 0.25,
                                            .range = above(0),
                                            .free_on_resume = true}};
const Parameter<bool> health_stop{
    {.key = "health.stop_when_broken",
     .help = "Whether a broken run stops, with the state before the gross error saved. Otherwise it goes on.",
     .fallback = true,
     .free_on_resume = true}};

}  // namespace

HealthSettings HealthSettings::read(Parameters& parameters) {
    return {parameters.get(health_tolerance), parameters.get(health_gross_error), parameters.get(health_stop)};
}

std::string words_for_conserved(const std::string& name) {
    std::string words = name.starts_with("adm") ? "ADM" + name.substr(3) : name;
    std::ranges::replace(words, '_', ' ');
    return words;
}

std::string Verdict::description() const {
    std::string text = status();
    if (since > 0) text += fmt::format(" since t = {:g}", since);
    if (!findings.empty()) text += fmt::format(", for {} warning{}", findings.size(), findings.size() > 1 ? "s" : "");
    std::vector<std::string> parts;
    for (const auto& [name, error] : errors)
        parts.push_back(fmt::format("{} {:.2g}", words_for_conserved(name), error));
    return parts.empty() ? text : text + "; largest relative errors: " + joined(parts);
}

}  // namespace periastron
