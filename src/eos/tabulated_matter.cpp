/// Nuclear matter from a table. Its lowest temperature is the cold state. The logarithms of the pressure, the cold
/// energy and the heat are linear in ln ρ, ln T and Y_e, so the temperature follows from the energy without an
/// iteration.
#include "base/console.hpp"
#include "base/error.hpp"
#include "base/lane_functions.hpp"
#include "eos/hot_table.hpp"

namespace periastron {
namespace {

/// Beyond the table's densities each state goes on along an adiabat, on which P/ρ is this power of ρ.
constexpr double thin_exponent = 1.0 / 3;
constexpr double dense_exponent = 1;
/// Keeps the logarithm of a cold energy finite.
constexpr double energy_offset = 0.1 * cgs::megaelectronvolt_per_nucleon;

/// Counts in the rest mass whatever energy the matter keeps at the least, so that no internal energy is negative.
void count_energies_from_least(HotTable& table) {
    constexpr double unit = cgs::megaelectronvolt_per_nucleon;
    double least = Range{}.high;
    for (std::size_t k = 0; k < table.electron_fractions.size(); ++k) {
        const HotTable::Node& thinnest = table.nodes[table.index(k, 0, 0)];
        least = std::min(least, thinnest.energy - thinnest.pressure / table.densities[0] / thin_exponent);
        for (std::size_t i = 0; i < table.densities.size(); ++i)
            least = std::min(least, table.nodes[table.index(k, i, 0)].energy);
    }
    // Tables count from a mass between that of iron and of a neutron, or a little lower, and may lack bound nuclei. A
    // shift is there to outweigh that binding, so one of a few erg/g has been damaged, as by being stored as a whole
    // number.
    double binding = least;
    if (table.energy_shift &&
        (!from(-12, 10).holds(least / unit) || above(0, 1e-6 * unit).holds(std::abs(*table.energy_shift)))) {
        constexpr double iron = -1.08 * unit;
        tell(
            fmt::format("warning: {}: energy_shift = {:g} erg/g is broken, and cannot have given these energies. It is "
                        "taken as {:.4g} erg/g, with which the least of them is that of iron",
                        table.path.string(), *table.energy_shift, *table.energy_shift + least - iron));
        binding = iron;
    }
    const double mass = 1 + binding / square(cgs::speed_of_light);
    if (!(mass > 0.5))
        throw InputError("{}: the energies fall to {:g} MeV a baryon", table.path.string(), least / unit);
    for (double& density : table.densities) density *= mass;
    for (HotTable::Node& node : table.nodes) node.energy = (node.energy - least) / mass;
}

std::vector<double> logarithms_of(std::vector<double> values) {
    for (double& each : values) each = std::log(each);
    return values;
}

/// Where a value lies on an axis. Beyond its ends it counts as those.
struct Bracket {
    std::size_t lower = 0;
    double share = 0;
    double width = 0;

    Bracket(std::span<const double> axis, double value)
        : lower(std::upper_bound(axis.begin() + 1, axis.end() - 1, value) - axis.begin() - 1),
          width(axis[lower + 1] - axis[lower]) {
        share = std::clamp((value - axis[lower]) / width, 0.0, 1.0);
    }
};

class TabulatedMatter final : public NuclearMatter {
public:
    TabulatedMatter(const HotTable& table, const UnitSystem& units)
        : NuclearMatter(units),
          densities_(from(table.densities.front(), table.densities.back())),
          log_densities_(logarithms_of(table.densities)),
          log_temperatures_(logarithms_of(table.temperatures)),
          fractions_(table.electron_fractions) {
        take_nodes(table);
        for (std::size_t i = 0; i < log_densities_.size(); ++i) balanced_.push_back(balance_at(table, i));
        cold_ = cold_equilibrium(table);
    }

    [[nodiscard]] const ColdMatter* cold() const override { return cold_.get(); }
    [[nodiscard]] Range electron_fractions() const override { return from(fractions_.front(), fractions_.back()); }

    [[nodiscard]] Wide equilibrium_fraction(const Wide& density) const override {
        return Wide::generate([&, logarithms = log(density).values()](int lane) {
            const Bracket place(log_densities_, logarithms[lane]);
            return std::lerp(balanced_[place.lower], balanced_[place.lower + 1], place.share);
        });
    }

    [[nodiscard]] ColdStateOf<Wide> cold_state(const Portion& portion) const override {
        return cold_at(Site(*this, portion));
    }

    [[nodiscard]] State state(const Portion& portion, const Wide& energy, const Wide& /*guess*/) const override {
        const Site site(*this, portion);
        const Wide cold = cold_at(site).energy;
        const Wide first = exp(site.mean([&](std::size_t column) { return node(column, 0).heat; }));
        const Wide wanted = log(first + max(energy - cold, 0) / site.growth);
        std::array<Found<double>, lane_count> rows;
        for (int lane = 0; const double heat : wanted.values()) {
            rows[lane] = find(site.cells[lane], heat);
            ++lane;
        }
        const auto found = transposed<Found<Wide>, double>([&](int lane) -> const auto& { return rows[lane]; });
        const Wide ratio = exp(found.pressure) / site.density;
        // Heat above the table's most is that of radiation.
        const Wide heat = exp(wanted - found.excess);
        const Wide radiation = heat * expm1(found.excess) / 3;
        // ∂P/∂ρ at constant entropy, of the interpolant itself. Noise in a table could give it any value.
        const Wide expansion = ratio * found.warming;
        const Wide grueneisen = expansion / (heat * found.capacity);
        const Wide own = ratio * found.compression + expansion * clamp(grueneisen, -1, 2);
        const Wide stiffness = select(site.is_outside, (1 + site.exponent) * ratio, max(own, 0.1 * ratio));
        const Mask<double> is_limited =
            (!site.is_outside) & ((grueneisen < -1) | (grueneisen > 2) | (own < 0.1 * ratio));
        const Wide& charged = portion.electron_fraction;
        return {cold,
                portion.density * site.growth * (ratio + radiation),
                site.growth * (stiffness + 4 * radiation / 3),
                site.growth * exp(found.temperature + found.excess / 4),
                (portion.density > densities_.high) | (found.excess > 0) | (charged < fractions_.front() - 1e-12) |
                    (charged > fractions_.back() + 1e-12),
                is_limited};
    }

    [[nodiscard]] Chemistry chemistry(const Portion& portion, const Wide& temperature) const override {
        const Site site(*this, portion);
        const auto logarithms = log(temperature / site.growth).values();
        std::array<ChemistryOf<double>, lane_count> rows{};
        for (int lane = 0; lane < lane_count; ++lane) {
            const Bracket warmth(log_temperatures_, logarithms[lane]);
            const auto mean = [&](float ChemistryOf<float>::* member) {
                return site.cells[lane].mean([&](std::size_t column) {
                    const ChemistryOf<float>* const pair =
                        &chemistry_[column * log_temperatures_.size() + warmth.lower];
                    return std::lerp(pair[0].*member, pair[1].*member, warmth.share);
                });
            };
            using Own = ChemistryOf<float>;
            rows[lane] = {mean(&Own::electron_potential), mean(&Own::neutron_excess), mean(&Own::neutrons),
                          mean(&Own::protons), mean(&Own::nuclei)};
        }
        auto result = transposed<Chemistry, double>([&](int lane) -> const auto& { return rows[lane]; });
        result.electron_potential *= site.growth;
        result.neutron_excess *= site.growth;
        return result;
    }

private:
    /// Logarithms. The heat is above the cold energy less a little, so that it is nearly a power of the temperature.
    struct Node {
        double pressure, heat;
    };

    /// The four columns of temperatures about a density and an electron fraction.
    struct Cell {
        std::array<std::size_t, 4> columns;
        std::array<double, 4> weights;
        std::array<double, 4> slopes;  ///< of those, with ln ρ

        template <class Value>
        [[nodiscard]] double mean(Value value, const std::array<double, 4>& by) const {
            return by[0] * value(columns[0]) + by[1] * value(columns[1]) + by[2] * value(columns[2]) +
                   by[3] * value(columns[3]);
        }
        template <class Value>
        [[nodiscard]] double mean(Value value) const {
            return mean(value, weights);
        }
    };

    /// The state of the table that lies on the same adiabat as a portion.
    struct Site {
        Wide density;
        Mask<double> is_outside;
        Wide exponent;
        Wide growth;  ///< of P/ρ, the heat and the temperature on the way from there
        std::array<Cell, lane_count> cells;

        Site(const TabulatedMatter& matter, const Portion& portion)
            : density(clamp(portion.density, matter.densities_.low, matter.densities_.high)),
              is_outside((portion.density < density) | (portion.density > density)),
              exponent(select(portion.density < density, thin_exponent, dense_exponent)),
              growth(any(is_outside) ? exp(exponent * log(portion.density / density)) : 1) {
            const auto logarithms = log(density).values();
            const auto fractions = portion.electron_fraction.values();
            const std::size_t row = matter.log_densities_.size();
            for (int lane = 0; lane < lane_count; ++lane) {
                const auto [i, s, width] = Bracket(matter.log_densities_, logarithms[lane]);
                const auto [k, t, unused] = Bracket(matter.fractions_, fractions[lane]);
                const std::size_t first = k * row + i;
                cells[lane] = {{first, first + 1, first + row, first + row + 1},
                               {(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t},
                               {(t - 1) / width, (1 - t) / width, -t / width, t / width}};
            }
        }
        template <class Value>
        [[nodiscard]] Wide mean(Value value) const {
            return Wide::generate([&](int lane) { return cells[lane].mean(value); });
        }
    };

    /// Logarithms, and their derivatives.
    template <class T>
    struct Found {
        T temperature, pressure;
        T excess;       ///< of the heat over the table's most
        T compression;  ///< of the pressure by the density
        T warming;      ///< of the pressure by the temperature
        T capacity;     ///< of the heat by the temperature
    };

    [[nodiscard]] const Node& node(std::size_t column, std::size_t temperature) const {
        return nodes_[column * log_temperatures_.size() + temperature];
    }

    [[nodiscard]] Found<double> find(const Cell& cell, double heat) const {
        const auto at = [&](std::size_t j, double Node::* member, const std::array<double, 4>& by) {
            return cell.mean([&](std::size_t column) { return node(column, j).*member; }, by);
        };
        std::size_t j = 0;
        for (std::size_t count = log_temperatures_.size() - 1; count > 1; count -= count / 2)
            j += at(j + count / 2, &Node::heat, cell.weights) <= heat ? count / 2 : 0;
        const double low = at(j, &Node::heat, cell.weights);
        const double high = at(j + 1, &Node::heat, cell.weights);
        const double share = std::clamp((heat - low) / (high - low), 0.0, 1.0);
        const double width = log_temperatures_[j + 1] - log_temperatures_[j];
        const double below = at(j, &Node::pressure, cell.weights);
        const double rise = at(j + 1, &Node::pressure, cell.weights) - below;
        return {log_temperatures_[j] + share * width,
                below + share * rise,
                std::max(heat - high - 1e-12, 0.0),
                (1 - share) * at(j, &Node::pressure, cell.slopes) + share * at(j + 1, &Node::pressure, cell.slopes),
                rise / width,
                (high - low) / width};
    }

    /// Its stiffness is only that of a typical adiabat.
    [[nodiscard]] ColdStateOf<Wide> cold_at(const Site& site) const {
        const Wide ratio = exp(site.mean([&](std::size_t column) { return node(column, 0).pressure; })) / site.density;
        const Wide energy = exp(site.mean([&](std::size_t column) { return cold_energies_[column]; })) - energy_offset;
        const Wide compression = select(site.growth < 1, power<3>(site.growth), site.growth);
        return {site.density * compression * site.growth * ratio,
                max(energy + ratio * (site.growth - 1) / site.exponent, 0), (1 + site.exponent) * site.growth * ratio};
    }

    void take_nodes(const HotTable& table) {
        const std::vector<double>& temperatures = table.temperatures;
        std::size_t raised = 0;
        nodes_.reserve(table.nodes.size());
        chemistry_.reserve(table.nodes.size());
        for (std::size_t first = 0; first < table.nodes.size(); first += temperatures.size()) {
            const auto column = std::span(table.nodes).subspan(first, temperatures.size());
            cold_energies_.push_back(std::log(column[0].energy + energy_offset));
            // No matter has less capacity than this share of k for each baryon.
            const auto least_rise = [&](std::size_t j) {
                return 1e-6 * cgs::gas_constant * (temperatures[j] - temperatures[j - 1]);
            };
            const double start = std::max(column[1].energy - column[0].energy, least_rise(1)) /
                                 (std::pow(temperatures[1] / temperatures[0], 1.5) - 1);
            double heat = 0;
            for (std::size_t j = 0; j < column.size(); ++j) {
                const double given = column[j].energy - column[0].energy;
                if (j > 0) heat = std::max(given, heat * (1 + 1e-9) + least_rise(j));
                raised += heat > given ? 1 : 0;
                nodes_.push_back({std::log(column[j].pressure), std::log(start + heat)});
                chemistry_.push_back(column[j].chemistry);
            }
        }
        if (raised > 0)
            tell(fmt::format("note: {}: at {} of {} nodes the energy does not rise with the temperature, and is raised",
                             table.path.string(), raised, table.nodes.size()));
    }

    /// The least electron fraction at which cold neutrinos have no chemical potential.
    [[nodiscard]] double balance_at(const HotTable& table, std::size_t density) const {
        double before = 0;
        for (std::size_t k = 0; k < fractions_.size(); ++k) {
            const ChemistryOf<float>& own = table.nodes[table.index(k, density, 0)].chemistry;
            const double potential = own.electron_potential - own.neutron_excess;
            if (potential >= 0)
                return std::max(
                    k == 0 ? fractions_[0] : std::lerp(fractions_[k - 1], fractions_[k], before / (before - potential)),
                    1e-6);
            before = potential;
        }
        return fractions_.back();
    }

    /// For the structure of stars, without the nodes at which the pressure does not rise.
    [[nodiscard]] std::unique_ptr<ColdMatter> cold_equilibrium(const HotTable& table) const {
        const auto pressure_at = [&](std::size_t i) {
            return cold_state({table.densities[i], balanced_[i], 1}).pressure[0] / (density_unit * energy_unit);
        };
        double density = table.densities[0] / density_unit;
        double pressure = pressure_at(0);
        auto matter = std::make_unique<PiecewisePolytrope>(density, pressure, 1 + thin_exponent);
        for (std::size_t i = 1; i < balanced_.size(); ++i) {
            const double next = pressure_at(i);
            if (next <= pressure) continue;
            const double denser = table.densities[i] / density_unit;
            matter->continue_from(density, std::log(next / pressure) / std::log(denser / density));
            density = denser;
            pressure = next;
        }
        matter->continue_from(density, 1 + dense_exponent);
        matter->set_central_densities(from(std::max(densities_.low / density_unit, 1e-3 * density), density));
        return matter;
    }

    Range densities_;
    std::vector<double> log_densities_, log_temperatures_, fractions_;
    std::vector<Node> nodes_;
    std::vector<ChemistryOf<float>> chemistry_;
    std::vector<double> cold_energies_;  ///< the logarithm, for each column
    std::vector<double> balanced_;       ///< for each density
    std::unique_ptr<ColdMatter> cold_;
};

}  // namespace

std::shared_ptr<const EquationOfState> tabulated_matter(HotTable table, const UnitSystem& units) {
    count_energies_from_least(table);
    return std::make_shared<TabulatedMatter>(table, units);
}

}  // namespace periastron
