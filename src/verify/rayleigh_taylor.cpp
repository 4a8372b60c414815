#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {

Figures rayleigh_taylor(const Trial& trial) {
    // The seed is mirror symmetric about x = 0 and x = 1/8, so the strip between them holds the whole flow.
    const int per_unit = trial.is_full ? 400 : 80;
    const int count = (per_unit / 8) * (per_unit * 23 / 20);
    Figures figures;
    std::vector<double> depths;
    for (const std::string& version : review_versions) {
        const auto simulation =
            start_example("rayleigh-taylor",
                          {"hydro.scheme=" + version, fmt::format("problem.particles={}", count), "box.min=[0, -0.025]",
                           "box.max=[0.125, 1.125]", R"(box.boundary=["reflecting", "fixed"])"});
        simulation->advance_to(4.3);
        trial.keep("rayleigh-taylor-" + version, *simulation);
        // The particles that started above the interface are the heavier ones.
        const auto position = simulation->particles()[field::position];
        const auto mass = simulation->particles()[field::mass];
        const double heavy = 1.5 / square(per_unit);
        depths.push_back(0.5 - parallel_min(position.size(), 1.0,
                                            [&](std::size_t a) { return mass[a] > heavy ? position[a].y : 1; }));
        figures.push_back({version + ": depth of the heavy gas at t = 4.3", depths.back()});
    }
    figures.push_back({"depth with reduced dissipation (v2) over that without (v1)", depths[2] / depths[1], above(1)});
    figures.push_back({"depth of v4 over that of v0", depths[4] / depths[0], above(1)});
    return figures;
}

}  // namespace periastron::verify
