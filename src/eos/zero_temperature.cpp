#include "eos/zero_temperature.hpp"

#include "base/findings.hpp"
#include "base/lane_functions.hpp"
#include "base/memory.hpp"
#include "eos/cold_electrons.hpp"

namespace periastron {
namespace {

using LowestHeat = ZeroTemperature::LowestHeat;

/// So that no piece is wider than 0.1 in ln ρ.
int pieces_between(double density, double next) { return static_cast<int>(std::log(next / density) / 0.1) + 1; }

/// In degenerate matter it grows as T². The matter counts as that while ∂ ln P/∂ ln T is below 0.3.
LowestHeat degenerate_heat(const HotTable& table, std::size_t fraction, std::size_t density) {
    const auto column = table.column(fraction, density);
    const std::vector<double>& temperatures = table.temperatures;
    const auto rise_to = [&](std::size_t j) { return square(temperatures[j] / temperatures[0]) - 1; };
    // Nuclei that dissolve between two temperatures take a heat that they do not take below them.
    const double classical = 1.5 * cgs::gas_constant * temperatures[0];
    double energy = classical;
    for (std::size_t j = 1; j < std::min<std::size_t>(column.size(), 4); ++j)
        energy = std::min(energy, (column[j].energy - column[0].energy) / rise_to(j));
    energy = std::max(energy, 1e-6 * classical);
    const double ratio = column[0].pressure / table.densities[density];
    const double rise = (column[1].pressure - column[0].pressure) / table.densities[density];
    return {energy, std::min(std::clamp(rise / rise_to(1), -energy, 2 * energy), ratio / 2),
            rise < 0.3 * ratio * (temperatures[1] / temperatures[0] - 1)};
}

/// P/ρ between two of the table's densities: a power of ρ, bent so that its work is the table's rise of the energy.
struct BentPower {
    double first = 0;  ///< P/ρ
    double rise = 0;   ///< of its logarithm
    double width = 0;  ///< in ln ρ
    int pieces = 0;
    double bend = 0;

    [[nodiscard]] double exponent() const { return rise / width; }
    /// After so many pieces.
    [[nodiscard]] double at(double place) const {
        const double share = place / pieces;
        return first * std::exp(share * (rise + bend * (1 - share)));
    }
    [[nodiscard]] double mean(int piece) const { return (at(piece) + 4 * at(piece + 0.5) + at(piece + 1)) / 6; }
    [[nodiscard]] double work() const {
        double sum = 0;
        for (int piece = 0; piece < pieces; ++piece) sum += mean(piece);
        return sum * width / pieces;
    }

    /// Noise in the energies must not become noise in the sound speed. So Γ changes by no more than `kink`, its jump
    /// to a neighbour, nor by more than half of itself.
    void bend_to(double wanted, double kink) {
        const double most = width * std::min(kink, std::abs(1 + exponent()) / 2);
        for (int round = 0; round < 5; ++round)
            bend = wanted > 0 ? std::clamp(bend + 6 * std::log(wanted / work()), -most, most) : 0;
    }
};

}  // namespace

ZeroTemperature::ZeroTemperature(HotTable& table) : densities_{table.densities[0]} {
    for (std::size_t i = 1; i < table.densities.size(); ++i) {
        const double first = table.densities[i - 1];
        const double last = table.densities[i];
        const int count = pieces_between(first, last);
        for (int piece = 1; piece < count; ++piece)
            densities_.push_back(first * std::pow(last / first, static_cast<double>(piece) / count));
        densities_.push_back(last);
    }
    const std::size_t fractions = table.electron_fractions.size();
    require_memory(static_cast<double>(fractions * densities_.size() * sizeof(PieceOf<double>)),
                   fmt::format("{} spans too many densities", table.path.string()));

    double least = Range{}.high;
    double miss = 0;
    for (std::size_t k = 0; k < fractions; ++k) {
        miss = std::max(miss, add_fraction(table, k));
        const PieceOf<double>& thinnest = pieces_[k * (densities_.size() - 1)];
        least = std::min(least, thinnest.energy - thinnest.first / (thin_gamma - 1));
    }
    if (miss > 1)
        Findings::add(
            fmt::format("{}: at the lowest temperature the energies are not the work of the pressure, so "
                        "the table is too coarse or breaks the first law. The cold energy is taken from the pressure",
                        table.path.string()));

    const double mass = table.count_energies_from(least);
    std::vector<double> logarithms;
    for (double& density : densities_) logarithms.push_back(std::log(density *= mass));
    log_densities_ = TableAxis(logarithms);
    for (auto& [energy, first, mean, last] : pieces_) {
        energy -= least;
        for (double* each : {&energy, &first, &mean, &last}) *each /= mass;
    }
    for (std::vector<LowestHeat>& heats : lowest_heats_) {
        for (LowestHeat& heat : heats) heat = {heat.energy / mass, heat.ratio / mass, heat.is_degenerate};
    }
}

double ZeroTemperature::add_fraction(const HotTable& table, std::size_t fraction) {
    const std::vector<double>& densities = table.densities;
    const std::size_t count = densities.size();
    const auto ratio_at = [&](std::size_t i) { return table.column(fraction, i)[0].pressure / densities[i]; };
    const auto energy_at = [&](std::size_t i) { return table.column(fraction, i)[0].energy; };
    std::vector<LowestHeat>& heats = lowest_heats_.emplace_back();
    for (std::size_t i = 0; i < count; ++i) heats.push_back(degenerate_heat(table, fraction, i));
    const auto thinnest_degenerate =
        std::find_if(heats.begin(), heats.end() - 1, std::mem_fn(&LowestHeat::is_degenerate));
    const auto anchor = static_cast<std::size_t>(thinnest_degenerate - heats.begin());

    // In thinner matter the heat hides the cold pressure. That is continued from above, down to the electrons' own.
    std::vector<double> ratios(count);
    for (std::size_t i = count; i-- > 0;) {
        heats[i].is_degenerate = i >= anchor;
        ratios[i] = ratio_at(i) - heats[i].ratio;
        if (i >= anchor) continue;
        const double step = densities[i] / densities[i + 1];
        const double electrons =
            ColdElectrons::in_matter(densities[i], table.electron_fractions[fraction]).pressure[0] / densities[i];
        const double continued = ratios[i + 1] * std::pow(step, thin_gamma - 1);
        ratios[i] = std::min({std::max(continued, electrons), ratios[i + 1] / step, 0.9 * ratio_at(i)});
        heats[i].ratio = ratio_at(i) - ratios[i];
    }

    std::vector<BentPower> powers;
    for (std::size_t i = 0; i + 1 < count; ++i)
        powers.push_back({ratios[i], std::log(ratios[i + 1] / ratios[i]), std::log(densities[i + 1] / densities[i]),
                          pieces_between(densities[i], densities[i + 1])});
    const auto cold_energy_at = [&](std::size_t i) { return energy_at(i) - heats[i].energy; };
    for (std::size_t i = anchor; i < powers.size(); ++i) {
        const auto kink_to = [&](std::size_t other) {
            return std::abs(powers[other].exponent() - powers[i].exponent());
        };
        powers[i].bend_to(cold_energy_at(i + 1) - cold_energy_at(i),
                          std::max(kink_to(std::max<std::size_t>(i, 1) - 1), kink_to(std::min(i + 1, count - 2))));
    }

    double energy = cold_energy_at(anchor);
    for (std::size_t i = 0; i < anchor; ++i) energy -= powers[i].work();
    const double least = energy;
    double miss = 0;
    for (std::size_t i = 0; const BentPower& power : powers) {
        if (i < anchor) heats[i].energy = std::max(energy_at(i) - energy, heats[i].ratio);
        for (int piece = 0; piece < power.pieces; ++piece) {
            pieces_.push_back({energy, power.at(piece), power.mean(piece), power.at(piece + 1)});
            energy += pieces_.back().mean * power.width / power.pieces;
        }
        const double allowed = cgs::megaelectronvolt_per_nucleon + 0.1 * (energy - least);
        if (++i > anchor) miss = std::max(miss, std::abs(energy - cold_energy_at(i)) / allowed);
    }
    return miss;
}

__attribute__((flatten)) ColdStateOf<Wide> ZeroTemperature::at(const Wide& density, const Wide& log_density,
                                                               const Bracket& fraction) const {
    const auto [index, s, width] = log_densities_.find(log_density);
    const std::size_t count = densities_.size() - 1;
    const auto rows = as_indices(fraction.index * count + index);
    const auto poorer = rows_at<PieceOf<Wide>>(pieces_, rows);
    const auto richer = rows_at<PieceOf<Wide>>(pieces_, rows, count);
    const Wide first = between(poorer.first, richer.first, fraction.share);
    const Wide rise = between(poorer.last, richer.last, fraction.share) - first;
    const Wide bulge = 6 * (between(poorer.mean, richer.mean, fraction.share) - first) - 3 * rise;
    Wide energy = between(poorer.energy, richer.energy, fraction.share) +
                  width * s * (first + s * (0.5 * (rise + bulge) - (1.0 / 3) * s * bulge));
    Wide ratio = first + s * (rise + (1 - s) * bulge);
    Wide stiffness = ratio + (rise + (1 - 2 * s) * bulge) / width;

    if (const Mask<double> is_thin = log_density < log_densities_.front(); any(is_thin)) {
        const Wide own = ratio * exp((thin_gamma - 1) * (log_density - log_densities_.front()));
        energy = select(is_thin, max(energy + (own - ratio) / (thin_gamma - 1), 0), energy);
        stiffness = select(is_thin, thin_gamma * own, stiffness);
        ratio = select(is_thin, own, ratio);
    }
    if (const Mask<double> is_dense = log_density > log_densities_.back(); any(is_dense)) {
        // dP/dρ grows as ρ, from a value with which sound never outruns light, unless Γ would then be below 2.
        const Wide slope = max(min(stiffness, square(cgs::speed_of_light) + energy + ratio), 2 * ratio);
        const Wide x = density / densities_.back();
        energy = select(is_dense, energy + (x - 1) / x * (ratio + 0.5 * slope * (x - 1)), energy);
        stiffness = select(is_dense, slope * x, stiffness);
        ratio = select(is_dense, (ratio + 0.5 * slope * (x * x - 1)) / x, ratio);
    }
    return {density * ratio, energy, stiffness};
}

}  // namespace periastron
