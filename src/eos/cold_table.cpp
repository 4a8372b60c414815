/// Cold matter from a table. Only the pressure and the energy per volume are taken, and the density follows from the
/// first law, so that the three agree exactly.
#include "eos/cold_table.hpp"

#include <cmath>
#include <span>
#include <utility>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/findings.hpp"
#include "eos/cold_matter.hpp"

namespace periastron {
namespace {

constexpr double light_squared = cgs::speed_of_light * cgs::speed_of_light;
/// Of a neutron star's inner crust, in erg/cm³.
constexpr double crust_energy_density = 1e13 * light_squared;
/// A share by which rounding alone may part two numbers.
constexpr double least_rise = 1e-9;

/// The energy density at which the pressure has a value between those of two rows.
double energy_density_at(double pressure, const ColdRow& low, const ColdRow& high) {
    return std::lerp(low.energy_density, high.energy_density,
                     (pressure - low.pressure) / (high.pressure - low.pressure));
}

/// Quark matter has a surface at which the pressure vanishes, and no power of the density reaches that. So the rows
/// up to there give way to some on the line to the first positive pressure.
void resolve_surface(std::vector<ColdRow>& rows) {
    const auto first = std::ranges::find_if(rows, [](const ColdRow& row) { return row.pressure > 0; });
    if (first == rows.begin() || first == rows.end() || first[-1].energy_density < crust_energy_density) return;
    std::vector<ColdRow> surface;
    for (double pressure = first->pressure / 2; pressure > 1e-7 * first->energy_density && surface.size() < 40;
         pressure /= 2)
        surface.push_back({pressure, energy_density_at(pressure, first[-1], *first), first->line});
    rows.erase(rows.begin(), first);
    rows.insert(rows.begin(), surface.rbegin(), surface.rend());
}

void require_sound_row(const std::filesystem::path& path, const ColdRow& row) {
    if (!safe_magnitudes.holds(row.pressure) || !safe_magnitudes.holds(row.energy_density)) {
        throw InputError(
            "{}:{}: pressure and energy density are {:g} and {:g} erg/cm^3, but must be {}; check their units",
            path.string(), row.line, row.pressure, row.energy_density, safe_magnitudes.description());
    }
    // No density could be told from the one before, after work against such a pressure.
    if (row.pressure > 1e3 * row.energy_density) {
        throw InputError(
            "{}:{}: the pressure is {:g} times the energy density; check its exponents, and the order of the columns",
            path.string(), row.line, row.pressure / row.energy_density);
    }
}

/// A table that was joined from a few pieces steps back at most where they overlap.
void require_order(const std::filesystem::path& path, const std::vector<ColdRow>& all) {
    constexpr int most_overlaps = 4;
    int overlaps = 0;
    for (std::size_t i = 1; i < all.size(); ++i) {
        if (all[i].energy_density > 0.99 * all[i - 1].energy_density || ++overlaps <= most_overlaps) continue;
        throw InputError(
            "{}:{}: pressure and energy density must both rise from row to row, and this is the fifth fall; sort the "
            "rows, or copy the table again",
            path.string(), all[i].line);
    }
}

/// Whether a row stands above the two after it, which go on from the one before. It must not hide them.
bool is_spike(std::span<const ColdRow> from_row, const ColdRow& before) {
    const auto stands_out = [&](double ColdRow::* value) {
        return from_row[1].*value > before.*value && from_row[2].*value > from_row[1].*value &&
               from_row[0].*value > from_row[2].*value;
    };
    return from_row.size() > 2 && (stands_out(&ColdRow::pressure) || stands_out(&ColdRow::energy_density));
}

/// Those in which the energy density rises and the pressure does not fall. Equal pressures are a first-order phase
/// transition. So is a slight fall, as where two phases were joined by hand: the pressure is then held until the
/// table has regained it.
std::vector<ColdRow> rising_rows(const std::filesystem::path& path, const std::vector<ColdRow>& all) {
    constexpr double slight_fall = 0.05;
    std::vector<ColdRow> rows;
    std::size_t left_out = 0;
    std::size_t held = 0;
    std::optional<ColdRow> fallen;
    for (std::size_t i = 0; i < all.size(); ++i) {
        ColdRow row = all[i];
        const ColdRow before = rows.empty() ? ColdRow{} : rows.back();
        if (!(row.pressure > (1 - slight_fall) * before.pressure &&
              row.energy_density > (1 + least_rise) * before.energy_density) ||
            is_spike(std::span(all).subspan(i), before)) {
            ++left_out;
            continue;
        }
        require_sound_row(path, row);
        if (row.pressure < (1 + least_rise) * before.pressure) {
            fallen = row.pressure < (1 - least_rise) * before.pressure ? std::optional(row) : std::nullopt;
            held += fallen ? 1 : 0;
            row.pressure = before.pressure;
        } else if (const std::optional<ColdRow> low = std::exchange(fallen, std::nullopt)) {
            const double end = energy_density_at(before.pressure, *low, row);
            if ((1 + least_rise) * end < row.energy_density) rows.back().energy_density = end;
        }
        rows.push_back(row);
    }
    if (2 * left_out > all.size() || rows.size() < 2 || rows.back().pressure == rows.front().pressure)
        throw InputError("{}: pressure and energy density must both rise from row to row", path.string());
    if (left_out > 0) {
        tell(fmt::format("note: {}: left out {} of {} rows, in which the pressure or the energy density does not rise",
                         path.string(), left_out, all.size()));
    }
    if (held > 0) {
        tell(fmt::format("note: {}: the pressure falls slightly in {} of {} rows, and is held as in a phase transition",
                         path.string(), held, all.size()));
    }
    return rows;
}

void check_crust(const std::filesystem::path& path, const ColdRow& first) {
    const double ratio = first.pressure / first.energy_density;
    if (ratio > 0.01) {
        throw InputError(
            "{}: in the first row the pressure is {:g} of the energy density; add a crust, or check the order of the "
            "columns",
            path.string(), ratio);
    }
    if (first.energy_density > crust_energy_density && ratio > 1e-4) {
        Findings::add(
            fmt::format("{} starts at {:.3g} g/cm^3, so a polytrope stands in for the crust and radii are "
                        "uncertain; add a crust",
                        path.string(), first.energy_density / light_squared));
    }
}

}  // namespace

PiecewisePolytrope read_cold_table(const std::filesystem::path& path, const UnitSystem& units,
                                   const std::vector<std::string>& columns) {
    std::vector<ColdRow> rows = read_cold_rows(path, columns);
    require_order(path, rows);
    resolve_surface(rows);
    rows = rising_rows(path, rows);
    check_crust(path, rows[0]);

    constexpr double outer_gamma = 5.0 / 3;
    const double unit = units.in_cgs(dimension::pressure);
    const double c = units.speed_of_light.value_or(0);
    const double first = (rows[0].energy_density - rows[0].pressure / (outer_gamma - 1)) / light_squared /
                         units.in_cgs(dimension::density);
    PiecewisePolytrope matter(first, rows[0].pressure / unit, outer_gamma);
    matter.continue_from(first, outer_gamma);
    for (std::size_t i = 1; i < rows.size(); ++i) {
        if (rows[i].pressure == rows[i - 1].pressure) {
            matter.continue_through_transition(rows[i].energy_density / unit, c);
        } else {
            matter.continue_to(rows[i].pressure / unit, rows[i].energy_density / unit, c);
        }
    }
    matter.set_central_densities(from(first, matter.last_join()));
    return matter;
}

}  // namespace periastron
