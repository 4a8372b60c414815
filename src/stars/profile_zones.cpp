#include "stars/profile_zones.hpp"

#include <numbers>
#include <numeric>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

struct Nuclide {
    double charge, mass_number;
};

/// From a name as MESA and KEPLER spell it, such as "fe56".
std::optional<Nuclide> nuclide_named(std::string_view name) {
    static constexpr std::array<std::string_view, 41> elements{
        "nt", "h",  "he", "li", "be", "b",  "c",  "n",  "o",  "f",  "ne", "na", "mg", "al",
        "si", "p",  "s",  "cl", "ar", "k",  "ca", "sc", "ti", "v",  "cr", "mn", "fe", "co",
        "ni", "cu", "zn", "ga", "ge", "as", "se", "br", "kr", "rb", "sr", "y",  "zr"};
    if (name == "neut" || name == "prot") return Nuclide{name == "prot" ? 1.0 : 0.0, 1};
    std::string_view digits = name.substr(std::min(name.find_first_of("0123456789"), name.size()));
    const auto* const element = std::ranges::find(elements, name.substr(0, name.size() - digits.size()));
    const Nuclide nuclide{static_cast<double>(element - elements.begin()), take_number(digits).value_or(0)};
    if (element == elements.end() || !digits.empty() || nuclide.mass_number < std::max(nuclide.charge, 1.0))
        return std::nullopt;
    return nuclide;
}

/// From the columns of all nuclides. Empty unless those make up the whole mass.
std::vector<Composition> mixtures(const ProfileTable& table) {
    std::vector<double> total(table.rows.size()), ions(table.rows.size()), electrons(table.rows.size());
    for (std::size_t column = 0; column < table.names.size(); ++column) {
        const std::optional<Nuclide> nuclide = nuclide_named(table.names[column]);
        for (std::size_t i = 0; nuclide && i < table.rows.size(); ++i) {
            const double share = NumberReader().read(table.rows[i].second[column], 0).value_or(0);
            total[i] += share;
            ions[i] += share / nuclide->mass_number;
            electrons[i] += share / nuclide->mass_number * nuclide->charge;
        }
    }
    if (!std::ranges::all_of(total, [](double each) { return std::abs(each - 1) < 1e-3; })) return {};
    std::vector<Composition> all;
    for (std::size_t i = 0; i < table.rows.size(); ++i) all.push_back({electrons[i] / total[i], total[i] / ions[i]});
    return all;
}

}  // namespace

ProfileComposition read_composition(ProfileTable& table) {
    // In a plain table, x and y may be anything.
    const bool has_letters = table.column_of("lnq") < table.names.size() ||
                             (!table.lines.empty() && ProfileTable::counts_up(table.lines[0]));
    const std::vector<double> hydrogen =
        table.find({{"x_mass_fraction_H"}, {"h1"}, {"Xfrac"}, {has_letters ? "x" : "h1"}});
    std::vector<double> helium = table.find({{"y_mass_fraction_He"}, {"he4"}, {"Yfrac"}, {has_letters ? "y" : "he4"}});
    if (helium.empty() && !hydrogen.empty() && has_letters) {
        helium = table.find({{"z"}});
        for (std::size_t i = 0; i < helium.size(); ++i) helium[i] = std::max(1 - hydrogen[i] - helium[i], 0.0);
    }
    const std::vector<double> electrons = table.find({{"ye"}, {"electron_fraction"}});
    const std::vector<double> mass_number = table.find({{"abar"}, {"mass_number"}});
    const std::vector<Composition> mixture = mixtures(table);
    bool is_given =
        !(hydrogen.empty() && helium.empty() && electrons.empty() && mass_number.empty() && mixture.empty());
    std::vector<Composition> all(table.rows.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
        const double x = hydrogen.empty() ? 0 : hydrogen[i];
        const double y = helium.empty() ? 0 : helium[i];
        all[i] = mixture.empty() ? Composition{(1 + x) / 2, 1 / (x + y / 4 + (1 - x - y) / 16)} : mixture[i];
        if (!electrons.empty()) all[i].electron_fraction = electrons[i];
        if (!mass_number.empty()) all[i].mass_number = mass_number[i];
        if (!(above(0, 1.001).holds(all[i].electron_fraction) && from(0.99, 1e3).holds(all[i].mass_number)))
            throw InputError("{}:{}: no matter has this composition", table.path.string(), table.rows[i].first);
    }
    for (int k = 0; k < isotope_count; ++k) {
        const std::vector<double> fractions = table.find({{isotopes[k].name}});
        for (std::size_t i = 0; i < fractions.size(); ++i) {
            if (fractions[i] > 1.001)
                throw InputError("{}:{}: the mass fraction of {} is above 1", table.path.string(), table.rows[i].first,
                                 isotopes[k].name);
            all[i].fractions[k] = fractions[i];
        }
    }
    for (Composition& each : all) {
        // Columns that leave out much of the mass say less than the mean mass number does.
        const double total = std::accumulate(each.fractions.begin(), each.fractions.end(), 0.0);
        if (total < 0.9) {
            each.fractions = {};
            continue;
        }
        is_given = true;
        if (mass_number.empty() && hydrogen.empty() && mixture.empty())
            each.mass_number = total * mean_mass_number(each.fractions);
    }
    return {all, is_given};
}

StellarProfile profile_from(ProfileTable& table, const std::vector<double>& radius, const std::vector<double>& mass,
                            const std::vector<double>& pressure, bool is_in_cells) {
    const std::vector<double> density = table.densities();
    const auto [composition, has_composition] = read_composition(table);
    using Zone = StellarProfile::Zone;
    std::vector<Zone> zones;
    const bool runs_inwards = radius.front() > radius.back();
    for (std::size_t count = 0; count < table.rows.size(); ++count) {
        const std::size_t i = runs_inwards ? table.rows.size() - 1 - count : count;
        Zone zone{radius[i], mass.empty() ? 0 : mass[i], density[i], pressure[i], composition[i]};
        if (zones.empty()) zones.push_back({0, 0, zone.density, zone.pressure, zone.composition});
        const Zone inner = zones.back();
        if (mass.empty())
            zone.mass = inner.mass + 2 * std::numbers::pi / 3 * (inner.density + zone.density) *
                                         (power<3>(zone.radius) - power<3>(inner.radius));
        const bool is_last = count + 1 == table.rows.size();
        if (zone.radius < inner.radius || zone.mass < inner.mass)
            throw InputError("{}:{}: radius and mass must rise from the centre to the surface; sort the rows",
                             table.path.string(), table.rows[i].first);
        if (!(zone.mass <= safe_magnitudes.high) || (zone.radius > 0 && zone.radius < safe_magnitudes.low))
            throw InputError("{}:{}: no star has a mass of {:g} within a radius of {:g}; check the units",
                             table.path.string(), table.rows[i].first, zone.mass, zone.radius);
        if (!(zone.pressure <= safe_magnitudes.high))
            throw InputError("{}:{}: no star has a pressure of {:g}; check the units", table.path.string(),
                             table.rows[i].first, zone.pressure);
        if (!is_last && (zone.density == 0 || zone.pressure == 0))
            throw InputError("{}:{}: density and pressure must be positive below the surface", table.path.string(),
                             table.rows[i].first);
        if (is_in_cells && !is_last) {
            const std::size_t outer = runs_inwards ? i - 1 : i + 1;
            zone.density = std::sqrt(zone.density * density[outer]);
            zone.pressure = std::sqrt(zone.pressure * pressure[outer]);
        }
        if (zone.radius > 0) zones.push_back(zone);
    }
    if (!(zones.back().mass >= safe_magnitudes.low))
        throw InputError("{} describes a star without mass", table.path.string());
    table.require_clear_numbers();
    return {zones, has_composition};
}

}  // namespace periastron
