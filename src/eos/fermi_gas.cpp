/// The nodes of the electrons' table. Here energies are in units of m c², and numbers per volume of 8π (m c/h)³.
#include <numbers>

#include "eos/cold_electrons.hpp"
#include "eos/electron_table.hpp"
#include "numerics/calculus.hpp"

namespace periastron {
namespace {

/// Of electrons and positrons together. With z = (E - μ)/kT and the occupation f, moment k is ∫ z^k f (1 - f) dN; the
/// positrons' first one counts negatively.
template <class T>
struct FermiIntegrals {
    T charge, pressure, entropy;
    std::array<T, 3> moments;
};

/// Adds one species, and returns f and 1 - f.
std::pair<Wide, Wide> add_species(const Wide& z, double sign, const Wide& states, const Wide& push,
                                  FermiIntegrals<Wide>& sums) {
    const Wide tail = exp(-abs(z));
    const Wide most = 1 / (1 + tail);
    const Wide least = tail * most;
    const Wide occupied = select(z > 0, least, most);
    sums.pressure += states * push * occupied;
    sums.entropy += states * (log1p(tail) + abs(z) * least);
    const Wide edge = states * least * most;
    sums.moments[0] += edge;
    sums.moments[1] += sign * z * edge;
    sums.moments[2] += z * z * edge;
    return {occupied, select(z > 0, most, least)};
}

/// `potential` includes the rest mass. The panels close in on the Fermi edge, and are even in √(kinetic energy).
FermiIntegrals<double> fermi_integrals(double potential, double warmth) {
    constexpr int points = 32;
    static const GaussRule rule(points);
    const double degeneracy = (potential - 1) / warmth;
    const double edge = std::max(degeneracy, 0.0);
    FermiIntegrals<Wide> sums{};
    double start = 0;
    for (const double beyond : {-40.0, -12.0, -3.0, 0.1, 3.0, 12.0, 55.0}) {
        if (edge + beyond <= 0) continue;
        const double end = std::sqrt(edge + beyond);
        for (int first = 0; first < points; first += lane_count) {
            const Wide root = start + (end - start) * Wide::load(&rule.nodes[first]);
            const Wide kinetic = warmth * root * root;
            const Wide momentum_squared = kinetic * (kinetic + 2);
            const Wide states = 2 * warmth * (end - start) * root * Wide::load(&rule.weights[first]) *
                                sqrt(momentum_squared) * (1 + kinetic);
            const Wide push = momentum_squared / (3 * (1 + kinetic));
            const Wide electrons = add_species(root * root - degeneracy, 1, states, push, sums).first;
            const Wide holes = add_species(root * root + (potential + 1) / warmth, -1, states, push, sums).second;
            sums.charge += states * electrons * holes;
        }
        start = end;
    }
    // f₋ - f₊ = f₋ (1 - f₊)(1 - exp(-2μ/kT)), which does not cancel among many pairs.
    return {-std::expm1(-2 * potential / warmth) * sum(sums.charge),
            sum(sums.pressure),
            sum(sums.entropy),
            {sum(sums.moments[0]), sum(sums.moments[1]), sum(sums.moments[2])}};
}

/// The whole free energy. `potential` must start below its solution: ln n is concave in it, so Newton's method rises.
ElectronTable::Node free_energy(double number, double warmth, double& potential) {
    while (true) {
        const auto [charge, pressure, entropy, moments] = fermi_integrals(potential, warmth);
        const double lack = std::log(number / charge);
        const double step = lack * charge * warmth / moments[0];
        const double kinetic = potential - 1;
        potential += step;
        if (std::abs(lack) > 1e-10 && std::abs(step) > 1e-15 * potential) continue;
        return {
            {{kinetic * number - pressure, -warmth * entropy, warmth * (square(moments[1]) / moments[0] - moments[2])},
             {(potential - 1) * number, -warmth * number * moments[1] / moments[0], 0},
             {warmth * number * number / moments[0], 0, 0}}};
    }
}

/// Its thermal part to the lowest order in kT over the Fermi energy. `x` is the Fermi momentum.
ElectronTable::Node sommerfeld_energy(double x, double warmth) {
    const double lorentz = std::hypot(1, x);
    const double speed_squared = square(x / lorentz);
    const double f = -square(std::numbers::pi * warmth) / 6 * x * lorentz;
    const double slope = f * (1 + speed_squared) / 3;
    const double curvature = f * (1 + speed_squared * (4 - speed_squared)) / 9 - slope;
    return {{{f, 2 * f, 2 * f}, {slope, 2 * slope, 0}, {curvature, 0, 0}}};
}

/// Those of the third and the fourth order are differences of the eighth along ln D. The ends of the row are dropped.
constexpr int difference_reach = 4;
std::vector<ElectronTable::Node> with_high_derivatives(const std::vector<ElectronTable::Node>& row) {
    constexpr std::array<double, difference_reach> first{4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280};
    constexpr std::array<double, difference_reach> second{8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560};
    const double step = ElectronTable::densities.step();
    std::vector<ElectronTable::Node> nodes(row.begin() + difference_reach, row.end() - difference_reach);
    for (std::size_t at = difference_reach; ElectronTable::Node & node : nodes) {
        for (int k = 0; k < difference_reach; ++k) {
            const ElectronTable::Node& above = row[at + k + 1];
            const ElectronTable::Node& below = row[at - k - 1];
            node[1][2] += first[k] / step * (above[0][2] - below[0][2]);
            node[2][1] += first[k] / step * (above[1][1] - below[1][1]);
            node[2][2] += second[k] / square(step) * (above[0][2] + below[0][2] - 2 * node[0][2]);
        }
        node[2][1] -= node[1][1];
        node[2][2] -= node[1][2];
        ++at;
    }
    return nodes;
}

}  // namespace

std::vector<ElectronTable::Node> ElectronTable::isotherm(double temperature) {
    // Beyond this the expansion is better than the difference of two nearly equal energies.
    constexpr double most_degeneracy = 1000;
    const FlushSubnormals flush;
    const ColdElectrons& electrons = ColdElectrons::of_hydrogen();
    const double unit = 3 * electrons.relativistic_density() * electrons.rest_energy();
    const double warmth = cgs::gas_constant * temperature / electrons.rest_energy();
    double potential = std::max(1 - 60 * warmth, 1e-40 * warmth);
    std::vector<Node> row;
    for (int i = -difference_reach; i < densities.count + difference_reach; ++i) {
        const double density = densities.at(i);
        const double cube = density / electrons.relativistic_density();
        const double x = std::cbrt(cube);
        const bool is_degenerate = x * x / (1 + std::hypot(1, x)) > most_degeneracy * warmth;
        Node& node =
            row.emplace_back(is_degenerate ? sommerfeld_energy(x, warmth) : free_energy(cube / 3, warmth, potential));
        for (auto& derivatives : node) {
            for (double& each : derivatives) each *= unit;
        }
        if (is_degenerate) continue;
        const ColdState cold = electrons.at(density);
        node[0][0] -= density * cold.energy;
        node[1][0] -= density * cold.energy + cold.pressure;
        node[2][0] -= density * cold.stiffness;
    }
    return with_high_derivatives(row);
}

}  // namespace periastron
