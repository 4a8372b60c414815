#include "stars/profile_table.hpp"

#include <numbers>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

constexpr std::size_t most_profile_lines = 1'000'000;

}  // namespace

ProfileTable::ProfileTable(const std::filesystem::path& path, const UnitSystem& units) : path(path), units(units) {
    for_each_line(path, "a profile or saved model of MESA, a GYRE or FGONG model, or a text table",
                  [&](std::string_view text, std::size_t number) {
                      if (!trimmed(text).empty()) lines.push_back({number, std::string(trimmed(text))});
                      if (lines.size() > most_profile_lines)
                          throw InputError("{} has more than {} lines; thin the profile", path.string(),
                                           most_profile_lines);
                  });
}

ProfileTable::Cells ProfileTable::cells_of(std::string_view line, std::size_t count) {
    Cells cells;
    split_cells(content_of(line), count, cells);
    return cells;
}

bool ProfileTable::is_numbers(const Line& line) {
    const Cells cells = cells_of(line.text);
    return !cells.empty() && NumberReader().read(cells[0], line.number).has_value();
}

bool ProfileTable::counts_up(const Line& line) {
    const Cells cells = cells_of(line.text);
    return cells.size() > 1 && cells[0] == "1" && cells.back() == std::to_string(cells.size());
}

void ProfileTable::read_names(std::string_view line) {
    names.clear();
    unit_names.clear();
    for (ColumnName& column : column_names(line)) {
        names.push_back(std::move(column.name));
        unit_names.push_back(std::move(column.unit));
    }
}

std::size_t ProfileTable::column_of(std::string_view name) const {
    return std::ranges::find(names, lower_case(name)) - names.begin();
}

void ProfileTable::read_rows(std::size_t first, std::size_t end) {
    for (const Line& line : std::span(lines).subspan(first, end - first)) {
        if (content_of(line.text).empty()) continue;
        Cells cells = cells_of(line.text, names.size());
        if (cells.size() != names.size())
            throw InputError("{}:{}: the row has {} cells for {} columns", path.string(), line.number, cells.size(),
                             names.size());
        rows.emplace_back(line.number, std::move(cells));
    }
    if (rows.size() < 3) throw InputError("{} has too few rows for a star", path.string());
}

double ProfileTable::number_in(std::string_view cell, std::size_t line, std::string_view what) {
    const std::optional<double> number = numbers_.read(cell, line);
    if (number && std::isfinite(*number)) return *number;
    throw InputError(R"({}:{}: "{}" is not a number, in {})", path.string(), line, excerpt(cell), what);
}

double ProfileTable::factor_of(std::size_t column, const Spelling& spelling, const Dimension& dimension) const {
    if (unit_names[column].empty()) return is_in_cgs_ ? spelling.unit / units.in_cgs(dimension) : 1;
    try {
        return column_unit(unit_names[column], dimension) / units.in_cgs(dimension);
    } catch (const InputError& error) {
        throw InputError("{}: the unit of the column {} is wrong: {}", path.string(), names[column], error.what());
    }
}

std::vector<double> ProfileTable::numbers_in(std::size_t column) {
    const std::string what = "the column " + names[column];
    std::vector<double> values;
    values.reserve(rows.size());
    for (const auto& [line, cells] : rows) values.push_back(number_in(cells[column], line, what));
    return values;
}

std::vector<double> ProfileTable::find(std::initializer_list<Spelling> spellings, const Dimension& dimension,
                                       double largest) {
    for (const Spelling& spelling : spellings) {
        const std::size_t column = column_of(spelling.name);
        if (column == names.size()) continue;
        const double factor = factor_of(column, spelling, dimension);
        std::vector<double> values = numbers_in(column);
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = factor * (spelling.base > 0 ? std::pow(spelling.base, values[i]) : values[i]);
            if (!from(0, largest).holds(values[i]))
                throw InputError("{}:{}: {} cannot be {}", path.string(), rows[i].first, names[column],
                                 rows[i].second[column]);
        }
        return values;
    }
    return {};
}

std::vector<double> ProfileTable::require(std::initializer_list<Spelling> spellings, const Dimension& dimension) {
    if (std::vector<double> values = find(spellings, dimension); !values.empty()) return values;
    std::vector<std::string> wanted;
    for (const Spelling& spelling : spellings) wanted.emplace_back(spelling.name);
    throw InputError("{} has no column for {}; add one of {}", path.string(), dimension.description(), joined(wanted));
}

void ProfileTable::require_physical_units() {
    is_in_cgs_ = true;
    if (!units.is_physical())
        throw InputError(R"({} is in physical units; set units.system to "cgs" or "geometric")", path.string());
}

void ProfileTable::require_rows(double announced) const {
    if (announced != static_cast<double>(rows.size()))
        throw InputError("{} announces {} zones and has {}; copy it again", path.string(), announced, rows.size());
}

std::vector<double> ProfileTable::densities() {
    return require({{"density"}, {"rho"}, {"logRho", 1, 10}, {"lnd", 1, std::numbers::e}}, dimension::density);
}

std::vector<double> ProfileTable::pressures() {
    return require({{"pressure"}, {"P"}, {"logP", 1, 10}}, dimension::pressure);
}

void ProfileTable::require_clear_numbers() const {
    if (const auto doubt = numbers_.doubt())
        throw InputError("{}:{}: {}", path.string(), doubt->line, doubt->complaint);
}

}  // namespace periastron
