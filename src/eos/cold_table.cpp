/// Tables of cold matter. Only the pressure and the energy per volume are taken, and the density follows from the first
/// law, so that the three agree exactly.
#include <cmath>
#include <span>

#include "base/console.hpp"
#include "base/error.hpp"
#include "eos/cold_matter.hpp"
#include "eos/number_lines.hpp"

namespace periastron {
namespace {

namespace fs = std::filesystem;

constexpr double light_squared = cgs::speed_of_light * cgs::speed_of_light;

/// In cgs.
struct ColdRow {
    double pressure = 0;
    double energy_density = 0;
    std::size_t line = 0;
};

std::vector<NumberLine> read_number_lines(const fs::path& path) {
    std::vector<NumberLine> all;
    for_each_number_line(path, [&](const NumberLine& line) {
        if (all.size() > most_table_rows)
            throw InputError("{} has more than {} rows; thin the table", path.string(), most_table_rows);
        all.push_back(line);
    });
    if (all.size() < 3) throw InputError("{} has too few rows for a table of cold matter", path.string());
    return all;
}

std::vector<ColdRow> read_compose(const fs::path& folder) {
    // They are of baryons in fm⁻³, after the first and the last index.
    const std::vector<double> densities = read_numbers(folder / "eos.nb");
    if (densities.size() < 3)
        throw InputError("{} has too few rows for a table of cold matter", (folder / "eos.nb").string());
    const fs::path path = folder / "eos.thermo";
    const std::vector<NumberLine> lines = read_number_lines(path);
    if (lines.size() + 1 != densities.size()) {
        throw InputError("{} has {} rows for the {} densities of eos.nb; a cold table has one for each", path.string(),
                         lines.size() - 1, densities.size() - 2);
    }
    const double neutron_mass = lines[0].numbers[0];
    std::vector<ColdRow> rows;
    for (const NumberLine& line : std::span(lines).subspan(1)) {
        line.require(path, line.numbers.size() >= 10, "CompOSE has at least 10");
        if (line.numbers[1] != densities[0] + static_cast<double>(rows.size()))
            throw InputError("{}:{}: the rows are not in the order of the densities; sort them", path.string(),
                             line.line);
        const double unit = 1e39 * cgs::megaelectronvolt * densities[2 + rows.size()];
        rows.push_back({unit * line.numbers[3], unit * neutron_mass * (1 + line.numbers[9]), line.line});
    }
    return rows;
}

std::vector<ColdRow> read_rns(const fs::path& path, const std::vector<NumberLine>& lines) {
    if (lines[0].numbers[0] != static_cast<double>(lines.size() - 1))
        throw InputError("{} announces {} rows and has {}; copy it again", path.string(), lines[0].numbers[0],
                         lines.size() - 1);
    std::vector<ColdRow> rows;
    for (const NumberLine& line : std::span(lines).subspan(1)) {
        line.require(path, line.numbers.size() == 4,
                     "RNS has 4: energy density, pressure, enthalpy and baryon density");
        rows.push_back({line.numbers[1], light_squared * line.numbers[0], line.line});
    }
    return rows;
}

std::vector<ColdRow> read_lalsuite(const fs::path& path, const std::vector<NumberLine>& lines) {
    constexpr double unit = 1e-4 * light_squared * light_squared / cgs::gravitational_constant;  // of 1/m²
    std::vector<ColdRow> rows;
    for (const NumberLine& line : lines) {
        line.require(path, line.numbers.size() == 2, "LALSuite has 2: pressure and energy density");
        rows.push_back({unit * line.numbers[0], unit * line.numbers[1], line.line});
    }
    return rows;
}

std::vector<ColdRow> read_cold_rows(const fs::path& path) {
    if (const fs::path folder = compose_folder(path); !folder.empty()) return read_compose(folder);
    const std::vector<NumberLine> lines = read_number_lines(path);
    return lines[0].numbers.size() == 1 ? read_rns(path, lines) : read_lalsuite(path, lines);
}

}  // namespace

PiecewisePolytrope read_cold_table(const fs::path& path, const UnitSystem& units) {
    const std::vector<ColdRow> all = read_cold_rows(path);
    std::vector<ColdRow> rows;
    for (const ColdRow& row : all) {
        const ColdRow before = rows.empty() ? ColdRow{} : rows.back();
        if (!(row.pressure > before.pressure && row.energy_density > (1 + 1e-9) * before.energy_density)) continue;
        if (!safe_magnitudes.holds(row.pressure) || !safe_magnitudes.holds(row.energy_density)) {
            throw InputError(
                "{}:{}: pressure and energy density are {:g} and {:g} erg/cm^3, but must be {}; check their units",
                path.string(), row.line, row.pressure, row.energy_density, safe_magnitudes.description());
        }
        // No density could be told from the one before, after work against such a pressure.
        if (row.pressure > 1e3 * row.energy_density) {
            throw InputError(
                "{}:{}: the pressure is {:g} times the energy density; check its exponents, and the order of the "
                "columns",
                path.string(), row.line, row.pressure / row.energy_density);
        }
        rows.push_back(row);
    }
    if (2 * rows.size() < all.size() || rows.size() < 2)
        throw InputError("{}: pressure and energy density must both rise from row to row", path.string());
    if (rows[0].pressure > 0.01 * rows[0].energy_density) {
        throw InputError(
            "{}: in the first row the pressure is {:g} of the energy density; add a crust, or check the order of the "
            "columns",
            path.string(), rows[0].pressure / rows[0].energy_density);
    }
    if (rows.size() < all.size()) {
        tell(fmt::format("note: {}: left out {} of {} rows, in which the pressure or the energy density does not rise",
                         path.string(), all.size() - rows.size(), all.size()));
    }

    constexpr double outer_gamma = 5.0 / 3;
    const double unit = units.in_cgs(dimension::pressure);
    const double first = (rows[0].energy_density - rows[0].pressure / (outer_gamma - 1)) / light_squared /
                         units.in_cgs(dimension::density);
    PiecewisePolytrope matter(first, rows[0].pressure / unit, outer_gamma);
    matter.continue_from(first, outer_gamma);
    for (const ColdRow& row : std::span(rows).subspan(1))
        matter.continue_to(row.pressure / unit, row.energy_density / unit, units.speed_of_light.value_or(0));
    matter.set_central_densities(from(first, matter.last_join()));
    return matter;
}

}  // namespace periastron
