#include <cmath>

#include "base/error.hpp"
#include "storage/atomic_file.hpp"
#include "verify/round_trip.hpp"

namespace periastron::verify {
namespace {

/// In the form of LALSuite: pressure and energy density per square metre.
void write_cold_table(const ColdMatter& matter, const std::filesystem::path& path) {
    const double unit = 1 / square(UnitSystem::geometric().length / 100);
    std::string text;
    for (int row = 0; row <= 200; ++row) {
        const double density = 1e-10 * std::pow(10, 0.04 * row);
        const ColdState state = matter.at(density);
        text += fmt::format("{} {}\n", unit * state.pressure, unit * density * (1 + state.energy));
    }
    write_text_atomically(path, text);
}

std::vector<Fluid> all_fluids(const Scratch& scratch) {
    std::vector<Fluid> fluids;
    for (const double gamma : {4.0 / 3, 5.0 / 3, 2.0}) fluids.emplace_back(ideal_gas(gamma), 1);
    for (const std::string name : {"SLy", "APR3", "APR4", "MPA1", "MS1b", "H4", "ENG", "ALF2"})
        fluids.emplace_back(matter_of("type = 'piecewise', name = " + to_toml(name)), 1);
    const std::filesystem::path table = scratch.folder / "cold-table.dat";
    write_cold_table(*matter_of("type = 'piecewise', name = 'APR4'")->cold(), table);
    fluids.emplace_back(matter_of("type = 'table', path = " + to_toml(table.string())), 1);
    for (const char* other :
         {"type = 'polytrope', k = 100, gamma = 2", "type = 'polytrope', k = 1e5, gamma = 3", "type = 'bag'",
          "type = 'bag', name = 'SLy', bag_constant = '110 MeV/fm^3'", "type = 'degenerate'"})
        fluids.emplace_back(matter_of(other), 1);
    return fluids;
}

}  // namespace

Figures recovery(const Trial& trial) {
    const std::vector<Fluid> fluids = all_fluids(Scratch(trial));
    Random random(8);
    Figures figures;
    RoundTrips all;
    double lowest = 1 + 1e-8;
    for (const double highest : {2, 10, 100, 1000}) {
        // The hottest gas has 1 - c² = 1/200 for its sound speed c. Slow gas is held to less of a margin.
        const double condition = square(highest) * std::min(square(highest), 200.0);
        const double bound = highest > 2 ? 2 * condition * std::numeric_limits<double>::epsilon() : 4e-15;
        RoundTrips outcome;
        for (const Fluid& fluid : fluids) {
            const auto any_state = [&] {
                const double density = random.logarithmic(1e-9, std::min(fluid.causal_density(), 4e-3));
                return RoundTrip::Rest{density, random.uniform() < 0.2 ? 0 : random.logarithmic(1e-8, 100)};
            };
            for (int drawn = 0; drawn < 704; drawn += lane_count) {
                std::vector<RoundTrip> trips(lane_count);
                for (RoundTrip& trip : trips) trip = RoundTrip::draw(fluid, from(lowest, highest), random, any_state);
                outcome.add(fluid, Thermal::energy, trips);
                if (fluid.eos().thermal_gamma()) outcome.add(fluid, Thermal::entropy, trips);
            }
        }
        figures.push_back(
            {fmt::format("W up to {}: largest error of W, n and u/h", highest), outcome.worst, at_most(bound),
             basis::rounding("at most two of the input's last bits, times the condition number W²/(1 - v²c²)")});
        all = {0, all.failures + outcome.failures, std::max(all.evaluations, outcome.evaluations)};
        lowest = highest;
    }
    figures.push_back({"failures", all.failures, at_most(0), basis::theory("every causal state has one solution")});
    figures.push_back({"most evaluations of the equation of state", all.evaluations});
    return figures;
}

}  // namespace periastron::verify
