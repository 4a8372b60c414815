/// Four uniform states that meet at the origin (Schulz-Rinne, Collins & Glaz 1993).

#include "setup/flow.hpp"

namespace periastron {
namespace {

const Parameter<std::int64_t> configuration{
    {.key = "problem.configuration",
     .help = "Which Schulz-Rinne problem. 1, 2 and 3 are 3, 11 and 12 of Kurganov & Tadmor (2002).",
     .fallback = 1,
     .range = from(1, 3)}};

/// South-west, south-east, north-west and north-east.
using Quadrants = std::array<GasState, 4>;
constexpr std::array<Quadrants, 3> configurations{{
    {{{0.138, {1.206, 1.206, 0}, 0.029}, {0.5323, {0, 1.206, 0}, 0.3}, {0.5323, {1.206, 0, 0}, 0.3}, {1.5, {}, 1.5}}},
    {{{0.8, {0.1, 0, 0}, 0.4}, {0.5313, {0.1, 0.7276, 0}, 0.4}, {0.5313, {0.8276, 0, 0}, 0.4}, {1, {0.1, 0, 0}, 1}}},
    {{{0.8, {}, 1}, {1, {0, 0.7276, 0}, 1}, {1, {0.7276, 0, 0}, 1}, {0.5313, {}, 0.4}}},
}};

void suggest_schulz_rinne(Parameters& parameters) {
    parameters.suggest("eos.gamma = 1.4\nproblem.particles = 184900");
    // No wave from a wall reaches |x|, |y| < 0.3 by the usual end. The gas slides along the north and east walls, so
    // mirrors are exact there, except that all of the second problem drifts east, and the shocks of the third run out.
    constexpr std::array<Vec3d, 3> corners{{{0.33, 0.33, 0}, {0.66, 0.33, 0}, {0.39, 0.39, 0}}};
    suggest_box(parameters, 2, {-0.96, -0.96, 0}, corners.at(parameters.get(configuration) - 1),
                {"reflecting", "reflecting"});
}

Recipe plan_schulz_rinne(Parameters& parameters, const Physics& physics) {
    const Quadrants& quadrants = configurations.at(parameters.get(configuration) - 1);
    return plan_flow(parameters, physics,
                     [&quadrants](const Vec3d& at) { return quadrants[(at.x > 0 ? 1 : 0) + (at.y > 0 ? 2 : 0)]; });
}

}  // namespace

namespace problem {
extern const Problem schulz_rinne{.suggest = suggest_schulz_rinne, .plan = plan_schulz_rinne, .varies_density = true};
}

}  // namespace periastron
