#include "microphysics/network.hpp"

#include <numbers>

#include "base/lane_functions.hpp"
#include "eos/coulomb.hpp"
#include "microphysics/nuclear_data.hpp"

namespace periastron {
namespace {

using namespace nuclear_data;

/// The logarithms of all weights' parts that are not a simple function of the temperature.
template <class T>
struct WeightRow {
    ByIsotope<T> even;
    std::array<T, odd_nuclei.size()> odd;
};

std::array<WeightRow<double>, partition_temperatures.size()> weight_rows() {
    const double quantum = quantum_density(1e9);
    std::array<WeightRow<double>, partition_temperatures.size()> rows{};
    for (std::size_t j = 0; j < rows.size(); ++j) {
        for (int i = 0; i < isotope_count; ++i)
            rows[j].even[i] = std::log(quantum * std::pow(isotopes[i].mass_number, 1.5) * partitions[i][j]);
        for (std::size_t i = 0; i < odd_nuclei.size(); ++i) {
            const double mass_number = isotopes[first_odd_link + i + 1].mass_number - 1;
            rows[j].odd[i] = std::log(2 * square(quantum) * std::pow(mass_number, 1.5) * odd_nuclei[i].states *
                                      odd_nuclei[i].partition[j]);
        }
    }
    return rows;
}

/// Chabrier & Potekhin (1998), for a classical plasma of the coupling Γ.
Wide ion_free_energy(const Wide& coupling) {
    constexpr double a1 = -0.9052;
    constexpr double a2 = 0.6322;
    const double a3 = -std::numbers::sqrt3 / 2 - a1 / std::sqrt(a2);
    const Wide root = sqrt(coupling);
    const Wide wider = sqrt(a2 + coupling);
    return a1 * (root * wider - a2 * log(1 / std::sqrt(a2) * (root + wider))) + 2 * a3 * (root - atan(root));
}

/// The product of a factor and the abundances of some nuclei, which may leave one out.
template <std::size_t Count>
HWY_INLINE Wide flow_of(Wide factor, const std::array<int, Count>& nuclei, const Fractions& fractions,
                        std::size_t omitted = Count) {
    for (std::size_t n = 0; n < Count; ++n)
        factor *= 1 / isotopes[nuclei[n]].mass_number * (n == omitted ? Wide{1} : fractions[nuclei[n]]);
    return factor;
}

/// Calls `change(isotope, rate)` with each nucleus's part in the dX/dt of a flow.
template <class Reactants, class Products, class Change>
HWY_INLINE void share_out(const Wide& flow, const Reactants& reactants, const Products& products, Change change) {
    for (const int i : reactants) change(i, -isotopes[i].mass_number * flow);
    for (const int i : products) change(i, isotopes[i].mass_number * flow);
}

/// The two nuclei of a fusion, whose sum is the isotope `fusion` + 4.
constexpr std::array<int, 2> fusing(int fusion) { return {1 + fusion / 2, 1 + (fusion + 1) / 2}; }

}  // namespace

NuclearWeights::NuclearWeights(const Wide& temperature, const Wide& electron_density)
    : t9_(max(1e-9 * temperature, 0.01)), log_t9_(log(t9_)) {
    static const auto rows = weight_rows();
    std::array<std::size_t, lane_count> lower{};
    const Wide share = Wide::generate([&, all = t9_.values()](int lane) {
        const Partition& nodes = partition_temperatures;
        const std::size_t j = lower[lane] =
            std::upper_bound(nodes.begin() + 1, nodes.end() - 1, all[lane]) - nodes.begin() - 1;
        return std::clamp((all[lane] - nodes[j]) / (nodes[j + 1] - nodes[j]), 0.0, 1.0);
    });
    const auto low = transposed<WeightRow<Wide>, double>([&](int lane) -> const auto& { return rows[lower[lane]]; });
    const auto high =
        transposed<WeightRow<Wide>, double>([&](int lane) -> const auto& { return rows[lower[lane] + 1]; });
    const Wide coldness = 1e-9 * cgs::megaelectronvolt_in_kelvin / t9_;
    for (int i = 0; i < isotope_count; ++i)
        bare_[i] = low.even[i] + share * (high.even[i] - low.even[i]) + 1.5 * log_t9_ + isotopes[i].binding * coldness;
    for (std::size_t i = 0; i < odd_.size(); ++i)
        odd_[i] = low.odd[i] + share * (high.odd[i] - low.odd[i]) + 3 * log_t9_ + odd_nuclei[i].binding * coldness;

    coulomb_.fill(0);
    if (!any(electron_density > 0)) return;
    static const ByIsotope<double> couplings = [] {
        ByIsotope<double> all{};  // at T₉ = 1 and ρ Y_e = 1
        for (int i = 0; i < isotope_count; ++i)
            all[i] = std::pow(isotopes[i].mass_number / 2, 5.0 / 3) * unit_coupling() / 1e9;
        return all;
    }();
    const Wide scale = pow(electron_density, 1.0 / 3) / t9_;
    for (int i = 0; i < isotope_count; ++i) coulomb_[i] = ion_free_energy(couplings[i] * scale);
}

/// The unknown is ln(ρ Y_α/w_α). The logarithm of the fractions' sum is convex in it, so Newton's method falls to the
/// root from where the first isotope alone reaches one.
Fractions NuclearWeights::equilibrium(const Wide& density) const {
    const Wide log_density = log(density);
    ByIsotope<Wide> offsets;
    Wide unknown = std::numeric_limits<double>::max();
    for (int i = 0; i < isotope_count; ++i) {
        offsets[i] = bare_[i] - coulomb_[i] + std::log(isotopes[i].mass_number) - log_density;
        unknown = min(unknown, -4 / isotopes[i].mass_number * offsets[i]);
    }
    Fractions fractions;
    Wide total;
    for (int step = 0; step < 6; ++step) {
        total = 0;
        Wide slope = 0;
        for (int i = 0; i < isotope_count; ++i) {
            fractions[i] = exp(offsets[i] + isotopes[i].mass_number / 4 * unknown);
            total += fractions[i];
            slope += isotopes[i].mass_number / 4 * fractions[i];
        }
        unknown -= log(total) * total / slope;
    }
    for (Wide& each : fractions) each = each / total;
    return fractions;
}

/// The protons of the second path are in a steady state, in which a share of the intermediate nuclei captures one.
Network::Network(const Wide& density, const Wide& temperature, const Wide& electron_density) {
    const NuclearWeights weights(min(temperature, hottest), electron_density);
    const Wide& t9 = weights.t9_;
    const Wide third = exp((1.0 / 3) * weights.log_t9_);
    const std::array<Wide, 6> powers{1 / t9, 1 / third, third, t9, t9 * third * third, weights.log_t9_};
    std::array<std::array<Wide, link_count>, channel_count> rates{};
    for (const auto& [channel, index, a] : fits) {
        Wide exponent = a[0];
        for (std::size_t n = 0; n < powers.size(); ++n) exponent += a[n + 1] * powers[n];
        rates[channel][index] += exp(exponent);
    }

    const ByIsotope<Wide>& bare = weights.bare_;
    const ByIsotope<Wide>& coulomb = weights.coulomb_;
    const auto bounded_exp = [](const Wide& exponent) { return exp(min(exponent, 200)); };
    std::array<Wide, link_count> captured{};
    const Wide triple = (1.0 / 6) * rates[alpha_gamma][0];
    links_[0] = {square(density) * triple * bounded_exp(3 * coulomb[0] - coulomb[1]),
                 triple * exp(3 * bare[0] - bare[1])};
    for (int k = 1; k < link_count; ++k) {
        Wide rate = rates[alpha_gamma][k];
        if (k >= first_odd_link) {
            // The fits give one direction of (α,p), and the other's entry is zero.
            const Wide balance = bounded_exp(weights.odd_[k - first_odd_link] - bare[0] - bare[k]);
            const Wide back = rates[proton_alpha][k] + rates[alpha_proton][k] / (balance + tiny<double>);
            captured[k] = rates[proton_gamma][k] / (rates[proton_gamma][k] + back + tiny<double>);
            rate += captured[k] * back * balance;
        }
        links_[k] = {density * rate * bounded_exp(coulomb[0] + coulomb[k] - coulomb[k + 1]),
                     rate * exp(bare[0] + bare[k] - bare[k + 1])};
    }
    for (int n = 0; n < 3; ++n) {
        const auto [light, heavy] = fusing(n);
        const double pairs = light == heavy ? 0.5 : 1;
        const Wide screening = density * bounded_exp(coulomb[light] + coulomb[heavy] - coulomb[n + 4]);
        const Wide balance = bare[light] + bare[heavy];
        const Wide whole = pairs * (rates[fusion_neutron][n] + captured[n + 3] * rates[fusion_proton][n]);
        const Wide split = pairs * (rates[fusion_alpha][n] + (1 - captured[n + 3]) * rates[fusion_proton][n]);
        whole_fusions_[n] = {screening * whole, whole * exp(balance - bare[n + 4])};
        alpha_fusions_[n] = {screening * split, density * split *
                                                    bounded_exp(balance - bare[0] - bare[n + 3] + coulomb[0] +
                                                                coulomb[n + 3] - coulomb[n + 4])};
    }
}

template <class Visit>
HWY_INLINE void Network::for_each_reaction(Visit visit) const {
    visit(links_[0], std::array{0, 0, 0}, std::array{1});
#pragma GCC unroll 11
    for (int k = 1; k < link_count; ++k) visit(links_[k], std::array{0, k}, std::array{k + 1});
#pragma GCC unroll 3
    for (int n = 0; n < 3; ++n) {
        visit(whole_fusions_[n], fusing(n), std::array{n + 4});
        visit(alpha_fusions_[n], fusing(n), std::array{0, n + 3});
    }
}

[[gnu::flatten]] Fractions Network::change(const Fractions& fractions) const {
    Fractions change{};
    for_each_reaction([&](const BothWays& rates, const auto& reactants, const auto& products) {
        share_out(flow_of(rates.forward, reactants, fractions) - flow_of(rates.backward, products, fractions),
                  reactants, products, [&](int i, const Wide& rate) { change[i] += rate; });
    });
    return change;
}

[[gnu::flatten]] void Network::add_derivatives(const Fractions& fractions, ByIsotope<Fractions>& rows) const {
    for_each_reaction([&](const BothWays& rates, const auto& reactants, const auto& products) {
        const auto add_side = [&](const Wide& factor, const auto& nuclei) {
            for (std::size_t n = 0; n < nuclei.size(); ++n)
                share_out(flow_of(factor, nuclei, fractions, n), reactants, products,
                          [&](int i, const Wide& rate) { rows[i][nuclei[n]] += rate; });
        };
        add_side(rates.forward, reactants);
        add_side(-rates.backward, products);
    });
}

}  // namespace periastron
