#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The medians of the density over the exact one, behind the shock and in the inflow.
std::pair<double, double> noh_densities(int side, const Trial& trial) {
    const auto simulation = start_example("noh", {fmt::format("problem.particles={}", side * side)});
    simulation->advance_to(0.6);
    trial.keep("noh", *simulation);
    const auto position = simulation->particles()[field::position];
    const auto density = simulation->particles()[field::density];
    std::vector<double> shocked;
    std::vector<double> inflow;
    for (std::size_t a = 0; a < position.size(); ++a) {
        const double r = norm(position[a]);
        if (r < 0.18) shocked.push_back(density[a] / 16);
        if (r > 0.24 && r < 0.33) inflow.push_back(density[a] / (1 + 0.6 / r));
    }
    return {median(shocked), median(inflow)};
}

}  // namespace

Figures noh(const Trial& trial) {
    const int side = trial.is_full ? 200 : 80;
    const auto [shocked, inflow] = noh_densities(side, trial);
    const double coarse = noh_densities(side / 2, {}).first;
    const Basis exact = basis::tolerance("the exact solution (Noh 1987)");
    return {{"median density behind the shock, over the exact 16", shocked,
             trial.is_full ? from(0.95, 1.05) : from(0.88, 1.12), exact},
            {"the same in the inflow, over 1 + t/r", inflow, from(0.98, 1.02), exact},
            order_at_discontinuities("order of the error behind the shock, from half the resolution",
                                     std::abs(coarse - 1), std::abs(shocked - 1))};
}

}  // namespace periastron::verify
