/// A table whose lowest temperature is a floor, and counts as the cold state. The logarithms of the pressure and of the
/// cold energy are interpolated. This suits only tables in which heat has next to no pressure at that temperature.
#include "base/findings.hpp"
#include "base/lane_functions.hpp"
#include "eos/tabulated_matter.hpp"

namespace periastron {
namespace {

class TableWithFloor final : public TabulatedMatter {
public:
    TableWithFloor(const HotTable& table, const UnitSystem& units) : TabulatedMatter(table, units, {}, 1) {
        const double first_rise = std::pow(table.temperatures[1] / table.temperatures[0], 1.5) - 1;
        for_each_column(table, [&](std::size_t k, std::size_t i, std::span<const double> heats) {
            const auto column = table.column(k, i);
            cold_energies_.push_back({std::log(column[0].energy + energy_offset)});
            // With this offset the heat is nearly a power of the temperature.
            for (std::size_t j = 0; j < column.size(); ++j)
                add_node(heats[1] / first_rise + heats[j], std::log(column[j].pressure));
        });
        set_cold_equilibrium(table.densities, 1 + thin_exponent);
    }

    static double least_energy(const HotTable& table) {
        double least = Range{}.high;
        for (std::size_t k = 0; k < table.electron_fractions.size(); ++k) {
            const HotTable::Node& thinnest = table.column(k, 0)[0];
            least = std::min(least, thinnest.energy - thinnest.pressure / table.densities[0] / thin_exponent);
            for (std::size_t i = 0; i < table.densities.size(); ++i)
                least = std::min(least, table.column(k, i)[0].energy);
        }
        return least;
    }

    /// Its stiffness is only that of a typical adiabat.
    [[nodiscard]] ColdStateOf<Wide> cold_state(const Portion& portion) const override {
        const Site site = site_of(portion);
        const auto index = as_indices(site.column);
        const auto at_fraction = [&](std::size_t offset) {
            return between(rows_at<Wide>(cold_energies_, index, offset),
                           rows_at<Wide>(cold_energies_, index, offset + 1), site.density.share);
        };
        const Wide logarithm =
            between(at_fraction(0), at_fraction(cold_energies_.size() / fractions().size()), site.fraction.share);
        const Wide ratio = exp(nodes_at(site, 0)[0].pressure) / density_within(portion);
        return {portion.density * site.growth * ratio,
                max(exp(logarithm) - energy_offset + ratio * (site.growth - 1) / site.exponent, 0),
                (1 + site.exponent) * site.growth * ratio};
    }

    [[nodiscard]] State state(const Portion& portion, const Wide& energy, const Wide& guess) const override {
        const Site site = site_of(portion);
        const Wide cold = cold_state(portion).energy;
        const Wide wanted = log(exp(nodes_at(site, 0)[0].heat) + max(energy - cold, 0) / site.growth);
        const Found found = find(site, wanted, guess);
        const Wide ratio = exp(found.pressure) / density_within(portion);
        // Heat above the table's most is that of radiation.
        const Wide heat = exp(wanted - found.excess);
        const Wide radiation = heat * expm1(found.excess) / 3;
        // ∂P/∂ρ at constant entropy, of the interpolant itself. Noise in a table could give it any value.
        const Wide expansion = ratio * found.by_temperature.pressure;
        const Wide grueneisen = expansion / (heat * found.by_temperature.heat);
        const Wide own = ratio * found.by_density.pressure + expansion * clamp(grueneisen, -1, 2);
        const Wide stiffness = select(site.is_outside, (1 + site.exponent) * ratio, max(own, 0.1 * ratio));
        return {cold,
                portion.density * site.growth * (ratio + radiation),
                site.growth * (stiffness + 4 * radiation / 3),
                site.growth * exp(found.log_temperature + found.excess / 4),
                is_beyond(portion, found),
                (!site.is_outside) & ((grueneisen < -1) | (grueneisen > 2) | (own < 0.1 * ratio))};
    }

private:
    /// Keeps the logarithm of a cold energy finite.
    static constexpr double energy_offset = 0.1 * cgs::megaelectronvolt_per_nucleon;

    [[nodiscard]] Wide density_within(const Portion& portion) const {
        return clamp(portion.density, densities().low, densities().high);
    }

    std::vector<std::array<double, 1>> cold_energies_;  ///< the logarithm, for each column
};

}  // namespace

std::shared_ptr<const EquationOfState> tabulated_matter_with_floor(HotTable table, const UnitSystem& units) {
    const auto thinnest = table.column(0, 0);
    if (thinnest[1].pressure / thinnest[0].pressure > square(table.temperatures[1] / table.temperatures[0]))
        Findings::add(
            fmt::format("{}: with eos.below_table = \"floor\" the radiation at its lowest temperature is a cold "
                        "pressure, so stars swell and thin gas gains energy. Start a run with \"extrapolated\"",
                        table.path.string()));
    table.count_energies_from(TableWithFloor::least_energy(table));
    return std::make_shared<TableWithFloor>(table, units);
}

}  // namespace periastron
