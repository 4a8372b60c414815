/// The formats of stellar profiles: how each is recognised, and where it keeps its columns.
#include <numbers>
#include <numeric>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "stars/profile_zones.hpp"
#include "storage/input.hpp"

namespace periastron {
namespace {

using Cells = ProfileTable::Cells;
using Line = ProfileTable::Line;

/// A value in MESA's header.
std::optional<double> header_value(ProfileTable& table, std::string_view name) {
    const Cells names = ProfileTable::cells_of(table.lines[1].text);
    const Cells values = ProfileTable::cells_of(table.lines[2].text, names.size());
    const std::size_t index = std::ranges::find(names, name) - names.begin();
    if (index == names.size() || values.size() != names.size()) return std::nullopt;
    return table.number_in(values[index], table.lines[2].number, name);
}

StellarProfile read_mesa(ProfileTable& table) {
    table.require_physical_units();
    table.read_names(table.lines[4].text);
    table.read_rows(5);
    table.require_rows(header_value(table, "num_zones").value_or(static_cast<double>(table.rows.size())));
    const double sun = header_value(table, "msun").value_or(cgs::solar_mass);
    const double sun_radius = header_value(table, "rsun").value_or(cgs::solar_radius);
    const std::vector<double> radius = table.require({{"logR", sun_radius, 10},
                                                      {"radius", sun_radius},
                                                      {"radius_cm"},
                                                      {"logR_cm", 1, 10},
                                                      {"radius_km", 1e5},
                                                      {"lnR", 1, std::numbers::e}},
                                                     dimension::length);
    const std::optional<double> whole = header_value(table, "star_mass");
    std::vector<double> mass =
        whole ? table.find({{"mass", sun}, {"q", sun * *whole}}, dimension::mass) : std::vector<double>{};
    if (mass.empty()) mass = table.require({{"mass", sun}, {"mass_grams"}}, dimension::mass);
    return profile_from(table, radius, mass, table.pressures(), true);
}

/// Of the first line that starts with this word, among those of a header; else the number of lines.
std::size_t line_with(const ProfileTable& table, std::string_view word) {
    constexpr std::size_t longest_header = 200;
    for (std::size_t i = 0; i < std::min(table.lines.size(), longest_header); ++i) {
        const std::string_view text = table.lines[i].text;
        if (text.substr(0, text.find_first_of(" \t")) == word) return i;
    }
    return table.lines.size();
}

/// One of the properties with which a saved model starts.
double property(ProfileTable& table, std::string_view name) {
    const std::size_t index = line_with(table, name);
    if (index == table.lines.size())
        throw InputError("{} is a saved model of MESA that lacks {}; write a profile from it", table.path.string(),
                         name);
    const std::string_view rest = trimmed(std::string_view(table.lines[index].text).substr(name.size()));
    return table.number_in(rest.substr(0, rest.find_first_of(" \t")), table.lines[index].number, name);
}

StellarProfile read_saved_model(ProfileTable& table) {
    table.require_physical_units();
    const double whole = cgs::solar_mass * property(table, "M/Msun");
    if (line_with(table, "xmstar") < table.lines.size())
        throw InputError("{} is an envelope whose core has been removed; use a model or a profile of the whole star",
                         table.path.string());
    const std::size_t header = line_with(table, "lnd");
    if (header == table.lines.size())
        throw InputError("{} is a saved model of MESA that lacks lnd; write a profile from it", table.path.string());
    table.read_names("zone " + table.lines[header].text);
    // The previous model may follow.
    table.read_rows(header + 1, std::find_if_not(table.lines.begin() + static_cast<std::ptrdiff_t>(header) + 1,
                                                 table.lines.end(), ProfileTable::is_numbers) -
                                    table.lines.begin());
    table.require_rows(property(table, "n_shells"));
    const std::vector<double> radius = table.require({{"lnR", 1, std::numbers::e}}, dimension::length);
    std::vector<double> cells = table.require({{"dq"}}, dimension::none);
    const double total = std::accumulate(cells.begin(), cells.end(), 0.0);
    if (!(std::abs(total - 1) < 1e-3))
        throw InputError("{}: its shares dq add up to {:g}, not to 1; copy it again", table.path.string(), total);
    for (double& cell : cells) cell *= whole / table.units.mass / total;
    std::vector<double> mass(cells.size());
    std::partial_sum(cells.rbegin(), cells.rend(), mass.rbegin());

    // The outermost cell is taken as an ionised ideal gas. Each one below bears the weight between their middles.
    const Composition outermost = read_composition(table).rows[0];
    const double temperature = table.require({{"lnT", 1, std::numbers::e}}, dimension::none)[0];
    const double gas = cgs::gas_constant * (outermost.electron_fraction + 1 / outermost.mass_number) * temperature *
                       table.densities()[0] * table.units.in_cgs(dimension::density);
    std::vector<double> pressure{(gas + cgs::radiation_constant * power<4>(temperature) / 3) /
                                 table.units.in_cgs(dimension::pressure)};
    for (std::size_t i = 1; i < cells.size(); ++i) {
        pressure.push_back(pressure.back() + table.units.gravitational_constant * mass[i] * (cells[i - 1] + cells[i]) /
                                                 (8 * std::numbers::pi * power<4>(radius[i])));
    }
    StellarProfile profile = profile_from(table, radius, mass, pressure, true);
    tell(
        fmt::format("note: {} is a saved model, which has no pressures; they are those of a star in hydrostatic "
                    "equilibrium that does not rotate",
                    table.path.string()));
    return profile;
}

/// Of the line that counts an FGONG model's points, constants and variables; else the number of lines.
std::size_t fgong_counts(const ProfileTable& table) {
    constexpr std::size_t place = 5;  // after four lines of any text
    const auto counts = std::ranges::find(table.lines, place, &Line::number);
    if (counts == table.lines.end()) return table.lines.size();
    const Cells cells = ProfileTable::cells_of(counts->text);
    const bool is_fgong = cells.size() == 4 && cells[1] == "15" &&
                          counts->text.find_first_not_of("0123456789 ") == std::string::npos &&
                          (counts == table.lines.begin() || !ProfileTable::is_numbers(counts[-1])) &&
                          counts + 1 != table.lines.end() && counts[1].text.size() > 75;
    return is_fgong ? counts - table.lines.begin() : table.lines.size();
}

/// Its numbers have a fixed width and may touch, and a point's run on over several lines.
StellarProfile read_fgong(ProfileTable& table, std::size_t counts) {
    table.require_physical_units();
    const Cells header = ProfileTable::cells_of(table.lines[counts].text);
    const double variables = table.number_in(header[2], table.lines[counts].number, "the header");
    if (!from(6, 1000).holds(variables))
        throw InputError("{}:{}: a point cannot have {} variables", table.path.string(), table.lines[counts].number,
                         variables);
    table.names = {"radius", "lnq", "temperature", "pressure", "density", "x"};
    table.names.resize(static_cast<std::size_t>(variables));
    if (constexpr std::size_t metals = 16; table.names.size() > metals) table.names[metals] = "z";
    table.unit_names.assign(table.names.size(), "");
    constexpr std::size_t constant_count = 15;
    Cells constants;
    for (const Line& line : std::span(table.lines).subspan(counts + 1)) {
        for (std::string_view rest = line.text; !rest.empty(); rest = trimmed(rest)) {
            const std::string_view start = rest;
            if (!take_number(rest))
                throw InputError("{}:{}: \"{}\" is not a number", table.path.string(), line.number, excerpt(rest));
            const bool is_constant = constants.size() < constant_count;
            if (!is_constant && (table.rows.empty() || table.rows.back().second.size() == table.names.size()))
                table.rows.emplace_back(line.number, Cells{});
            (is_constant ? constants : table.rows.back().second).push_back(start.substr(0, start.size() - rest.size()));
        }
    }
    if (!table.rows.empty() && table.rows.back().second.size() < table.names.size()) table.rows.pop_back();
    table.require_rows(table.number_in(header[0], table.lines[counts].number, "the header"));
    if (table.rows.size() < 3) throw InputError("{} has too few rows for a star", table.path.string());
    const double whole = table.number_in(constants[0], table.lines[counts + 1].number, "the star's mass");
    return profile_from(table, table.require({{"radius"}}, dimension::length),
                        table.require({{"lnq", whole, std::numbers::e}}, dimension::mass), table.pressures(), false);
}

StellarProfile read_gyre(ProfileTable& table) {
    table.require_physical_units();
    const Cells header = ProfileTable::cells_of(table.lines[0].text);
    if (header.size() < 2)
        throw InputError("{}:{}: the first line of a GYRE model needs the number of rows and the star's mass",
                         table.path.string(), table.lines[0].number);
    const auto value = [&](std::size_t i) { return table.number_in(header[i], table.lines[0].number, "the header"); };
    // Before version 1.00 the third column is m/(M - m).
    const bool has_ratio = header.size() < 5 || value(4) < 100;
    table.names = {"k", "radius", "mass", "luminosity", "pressure", "temperature", "density"};
    table.names.resize(ProfileTable::cells_of(table.lines[1].text).size());
    table.unit_names.assign(table.names.size(), "");
    table.read_rows(1);
    table.require_rows(value(0));
    // At the surface that ratio is any huge number.
    std::vector<double> mass =
        has_ratio ? table.find({{"mass"}}, dimension::none, Range{}.high) : table.require({{"mass"}}, dimension::mass);
    for (double& each : mass) each = has_ratio ? value(1) / table.units.mass / (1 + 1 / each) : each;
    return profile_from(table, table.require({{"radius"}}, dimension::length), mass, table.pressures(), false);
}

/// KEPLER's names have several words, and two blanks between them. Its units, in the next line, are those of cgs.
void read_kepler_names(ProfileTable& table, std::string_view line) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 6> known{{{"cell outer total mass", "mass"},
                                                                                  {"cell outer radius", "radius"},
                                                                                  {"cell density", "density"},
                                                                                  {"cell pressure", "pressure"},
                                                                                  {"cell a_bar", "abar"},
                                                                                  {"cell y_e", "ye"}}};
    table.names.clear();
    for (line = trimmed(line); !line.empty();) {
        const std::string name = lower_case(line.substr(0, line.find("  ")));
        const auto* const found = std::ranges::find(known, name, [](const auto& each) { return each.first; });
        table.names.emplace_back(found == known.end() ? std::string_view(name) : found->second);
        line = trimmed(line.substr(name.size()));
    }
    table.unit_names.assign(table.names.size(), "");
}

StellarProfile read_plain(ProfileTable& table) {
    // The header is the last line above the numbers that names the radius, or else the last of all.
    const auto numbers = std::ranges::find_if(table.lines, ProfileTable::is_numbers);
    const auto names_radius = [&](const Line& line) {
        table.read_names(line.text);
        return std::ranges::any_of(table.names,
                                   [](const std::string& name) { return name == "r" || name == "radius"; });
    };
    const auto header = std::find_if(std::make_reverse_iterator(numbers), table.lines.rend(), names_radius);
    const std::size_t first = (header == table.lines.rend() ? numbers : header.base()) - table.lines.begin();
    const std::string_view names = first > 0 ? std::string_view(table.lines[first - 1].text) : "";
    const bool is_kepler = names.find("cell outer radius") != std::string_view::npos;
    is_kepler ? read_kepler_names(table, names) : table.read_names(names);
    // Phantom's profiles are in cgs too.
    const bool is_phantom =
        names.find_first_not_of("# ") == names.find('[') && table.column_of("temperature") < table.names.size();
    if (is_kepler || is_phantom) table.require_physical_units();
    if (table.names.empty())
        throw InputError("{} needs a line above its numbers that names the columns, such as radius, density, pressure",
                         table.path.string());
    table.read_rows(first);
    const auto has_unit = [](const std::string& unit) { return !unit.empty(); };
    if (std::ranges::any_of(table.unit_names, has_unit)) {
        table.require_physical_units();
        for (const std::string_view name : {"r", "radius", "m", "mass", "rho", "density", "p", "pressure"}) {
            const std::size_t column = table.column_of(name);
            if (column < table.names.size() && !has_unit(table.unit_names[column]))
                throw InputError("{}: the column {} has no unit, though others have; add one in brackets",
                                 table.path.string(), name);
        }
    }
    return profile_from(table, table.require({{"radius"}, {"r"}}, dimension::length),
                        table.find({{"mass"}, {"m"}}, dimension::mass), table.pressures(), is_kepler);
}

StellarProfile read_any_format(ProfileTable& table) {
    const std::vector<Line>& lines = table.lines;
    if (lines.size() > 5 && ProfileTable::counts_up(lines[0]) && ProfileTable::counts_up(lines[3]) &&
        !ProfileTable::is_numbers(lines[4]))
        return read_mesa(table);
    if (lines.size() > 1 && ProfileTable::is_numbers(lines[0]) && ProfileTable::cells_of(lines[0].text).size() <= 5 &&
        ProfileTable::cells_of(lines[1].text).size() > 15)
        return read_gyre(table);
    if (line_with(table, "n_shells") < lines.size()) return read_saved_model(table);
    if (const std::size_t counts = fgong_counts(table); counts < lines.size()) return read_fgong(table, counts);
    return read_plain(table);
}

}  // namespace

StellarProfile StellarProfile::read(const std::filesystem::path& path, const UnitSystem& units) {
    return read_as_input(path, [&] {
        ProfileTable table(path, units);
        return read_any_format(table);
    });
}

}  // namespace periastron
