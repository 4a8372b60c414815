#include "eos/hot_table.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/findings.hpp"
#include "base/memory.hpp"

namespace periastron {

std::size_t HotTable::count_nodes() const {
    constexpr std::size_t most_nodes = 100'000'000;
    double count = 1;
    for (const auto& [name, axis] : {std::pair{"densities", &densities},
                                     {"temperatures", &temperatures},
                                     {"electron fractions", &electron_fractions}}) {
        const auto falls = [](double a, double b) { return !(b > (1 + 1e-12) * a) || !std::isfinite(b); };
        if (axis->size() < 2 || !(axis->front() >= 0) || std::ranges::adjacent_find(*axis, falls) != axis->end())
            throw InputError("{}: there must be at least two {}, which rise and are not negative", path.string(), name);
        count *= static_cast<double>(axis->size());
    }
    const auto is_in_reach = [](double value) { return safe_magnitudes.holds(value); };
    if (!std::ranges::all_of(densities, is_in_reach) || !std::ranges::all_of(temperatures, is_in_reach) ||
        electron_fractions.back() > 1)
        throw InputError("{}: densities and temperatures must be {} in cgs, and electron fractions at most 1",
                         path.string(), safe_magnitudes.description());
    if (count > most_nodes)
        throw InputError("{} has {:g} nodes, and at most {} are read; thin it", path.string(), count, most_nodes);
    // The equation of state is built beside the table, and is as large.
    require_memory(2 * count * sizeof(Node), fmt::format("{} has {:g} nodes", path.string(), count));
    return static_cast<std::size_t>(count);
}

double HotTable::count_energies_from(double least) {
    constexpr double unit = cgs::megaelectronvolt_per_nucleon;
    // Tables count from a mass between that of iron and of a neutron, or a little lower, and may lack bound nuclei. A
    // shift is there to outweigh that binding, so one of a few erg/g has been damaged, as by being stored as a whole
    // number.
    double binding = least;
    if (energy_shift && (!from(-12, 10).holds(least / unit) || above(0, 1e-6 * unit).holds(std::abs(*energy_shift)))) {
        constexpr double iron = -1.08 * unit;
        Findings::add(
            fmt::format("{}: energy_shift = {:g} erg/g is broken, and cannot have given these energies. It is "
                        "taken as {:.4g} erg/g, with which the least of them is that of iron",
                        path.string(), *energy_shift, *energy_shift + least - iron));
        binding = iron;
    }
    const double mass = 1 + binding / square(cgs::speed_of_light);
    if (!(mass > 0.5)) throw InputError("{}: the energies fall to {:g} MeV a baryon", path.string(), least / unit);
    for (double& density : densities) density *= mass;
    for (Node& node : nodes) node.energy = (node.energy - least) / mass;
    return mass;
}

}  // namespace periastron
