#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The terminal speed of a bubble of one mode in two dimensions, by the potential flow of Goncharov (2002).
double bubble_speed() {
    constexpr double atwood = 1.0 / 3, gravity = 0.5, wave_number = 8 * std::numbers::pi;
    return std::sqrt(2 * atwood / (1 + atwood) * gravity / (3 * wave_number));
}

}  // namespace

Figures rayleigh_taylor(const Trial& trial) {
    // The seed is mirror symmetric about x = 0 and x = 1/8, so the strip between them holds the whole flow.
    const int per_unit = trial.is_full ? 400 : 80;
    const int count = (per_unit / 8) * (per_unit * 23 / 20);
    Figures figures;
    std::vector<double> depths;
    double rise = 0;
    for (const std::string& version : review_versions) {
        const auto simulation =
            start_example("rayleigh-taylor",
                          {"hydro.scheme=" + version, fmt::format("problem.particles={}", count), "box.min=[0, -0.025]",
                           "box.max=[0.125, 1.125]", R"(box.boundary=["reflecting", "fixed"])"});
        // The particles that started above the interface are the heavier ones.
        const double heavy = 1.5 / square(per_unit);
        const auto top_of_bubble = [&] {
            const auto position = simulation->particles()[field::position];
            const auto mass = simulation->particles()[field::mass];
            return parallel_max(position.size(), 0.0,
                                [&](std::size_t a) { return mass[a] < heavy ? position[a].y : 0; });
        };
        constexpr double end = 4.3;
        while (simulation->time() < end / 2) simulation->step(end);
        const double half_time = simulation->time(), half_way = top_of_bubble();
        simulation->advance_to(end);
        rise = (top_of_bubble() - half_way) / (end - half_time);
        trial.keep("rayleigh-taylor-" + version, *simulation);
        const auto position = simulation->particles()[field::position];
        const auto mass = simulation->particles()[field::mass];
        depths.push_back(0.5 - parallel_min(position.size(), 1.0,
                                            [&](std::size_t a) { return mass[a] > heavy ? position[a].y : 1; }));
        figures.push_back({version + ": depth of the heavy gas at t = 4.3", depths.back()});
    }
    const Basis review = basis::reference("the order of the versions in Rosswog's review");
    figures.push_back(
        {"depth with reduced dissipation (v2) over that without (v1)", depths[2] / depths[1], above(1), review});
    figures.push_back({"depth of v4 over that of v0", depths[4] / depths[0], above(1), review});
    figures.push_back(
        {"v4: the bubble's speed in the second half of the run, over that of potential flow", rise / bubble_speed(),
         within(0.5, 1),
         basis::null("half the error of gas that never moves, against the terminal speed of Goncharov (2002)")});
    return figures;
}

}  // namespace periastron::verify
