#include <cctype>
#include <numbers>
#include <numeric>

#include "base/error.hpp"
#include "base/table_cells.hpp"
#include "base/text.hpp"
#include "stars/profile.hpp"
#include "storage/input.hpp"

namespace periastron {
namespace {

using Zone = StellarProfile::Zone;

constexpr std::size_t most_profile_lines = 1'000'000;

/// A column that a quantity may come from, and the size of its unit in cgs.
struct Spelling {
    std::string_view name;
    double unit = 1;
    bool is_logarithm = false;
};

class ProfileReader {
public:
    ProfileReader(const std::filesystem::path& path, const UnitSystem& units) : path_(path), units_(units) {
        for_each_line(
            path, "a MESA profile, a GYRE model or a text table", [&](std::string_view text, std::size_t number) {
                if (!trimmed(text).empty()) lines_.push_back({number, std::string(trimmed(text))});
                if (lines_.size() > most_profile_lines)
                    throw InputError("{} has more than {} lines; thin the profile", path.string(), most_profile_lines);
            });
    }

    StellarProfile read() {
        if (lines_.size() > 5 && counts_up(lines_[0]) && counts_up(lines_[3]) && !is_numbers(lines_[4])) {
            read_mesa();
        } else if (lines_.size() > 1 && is_numbers(lines_[0]) && cells_of(lines_[0].text).size() <= 5 &&
                   cells_of(lines_[1].text).size() > 15) {
            read_gyre();
        } else {
            read_plain();
        }
        if (const auto doubt = numbers_.doubt())
            throw InputError("{}:{}: {}", path_.string(), doubt->line, doubt->complaint);
        return profile_;
    }

private:
    struct Line {
        std::size_t number;
        std::string text;
    };

    using Cells = std::vector<std::string_view>;  ///< within `lines_`

    static Cells cells_of(std::string_view line, std::size_t count = 0) {
        Cells cells;
        split_cells(content_of(line), count, cells);
        return cells;
    }

    static bool is_numbers(const Line& line) {
        const Cells cells = cells_of(line.text);
        return !cells.empty() && NumberReader().read(cells[0], line.number).has_value();
    }

    static bool counts_up(const Line& line) {
        const Cells cells = cells_of(line.text);
        return cells.size() > 1 && cells[0] == "1" && cells.back() == std::to_string(cells.size());
    }

    /// Takes the names of the columns, which may have a unit in brackets.
    void read_names(const Line& line) {
        const auto starts_name = [](unsigned char c) { return std::isalpha(c) != 0 || c == '_'; };
        const auto continues_name = [](unsigned char c) {
            return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '+' || c == '-';
        };
        names_.clear();
        unit_names_.clear();
        const std::size_t last_bracket = line.text.find_last_of("])");
        for (std::string_view rest = line.text;;) {
            const auto* const start = std::ranges::find_if(rest, starts_name);
            if (start == rest.end()) return;
            const auto* const end = std::find_if_not(start, rest.end(), continues_name);
            names_.push_back(lower_case({start, end}));
            unit_names_.emplace_back();
            rest = trimmed({end, rest.end()});
            const bool is_closed = last_bracket != std::string::npos && last_bracket >= line.text.size() - rest.size();
            if (!is_closed || !(rest.starts_with('[') || rest.starts_with('('))) continue;
            const std::size_t close = rest.find_first_of("])");
            unit_names_.back() = rest.substr(1, close - 1);
            rest.remove_prefix(close);
        }
    }

    /// The number of columns if there is none of this name.
    [[nodiscard]] std::size_t column_of(std::string_view name) const {
        return std::ranges::find(names_, lower_case(name)) - names_.begin();
    }

    void read_rows(std::size_t first) {
        for (const Line& line : std::span(lines_).subspan(first)) {
            if (content_of(line.text).empty()) continue;
            Cells cells = cells_of(line.text, names_.size());
            if (cells.size() != names_.size())
                throw InputError("{}:{}: the row has {} cells for {} columns", path_.string(), line.number,
                                 cells.size(), names_.size());
            rows_.emplace_back(line.number, std::move(cells));
        }
        if (rows_.size() < 3) throw InputError("{} has too few rows for a star", path_.string());
    }

    double number_in(std::string_view cell, std::size_t line, std::string_view what) {
        const std::optional<double> number = numbers_.read(cell, line);
        if (number && std::isfinite(*number)) return *number;
        throw InputError(R"({}:{}: "{}" is not a number, in {})", path_.string(), line, excerpt(cell), what);
    }

    [[nodiscard]] double factor_of(std::size_t column, const Spelling& spelling, const Dimension& dimension) const {
        if (unit_names_[column].empty()) return is_in_cgs_ ? spelling.unit / units_.in_cgs(dimension) : 1;
        try {
            return column_unit(unit_names_[column], dimension) / units_.in_cgs(dimension);
        } catch (const InputError& error) {
            throw InputError("{}: the unit of the column {} is wrong: {}", path_.string(), names_[column],
                             error.what());
        }
    }

    /// In the run's units. Empty if the file has none of them.
    std::vector<double> find(std::initializer_list<Spelling> spellings, const Dimension& dimension = {}) {
        for (const Spelling& spelling : spellings) {
            const std::size_t column = column_of(spelling.name);
            if (column == names_.size()) continue;
            const double factor = factor_of(column, spelling, dimension);
            const std::string what = "the column " + names_[column];
            std::vector<double> values;
            for (const auto& [line, cells] : rows_) {
                const double value = number_in(cells[column], line, what);
                values.push_back(factor * (spelling.is_logarithm ? std::pow(10, value) : value));
                if (!from(0, safe_magnitudes.high).holds(values.back()))
                    throw InputError("{}:{}: {} cannot be {}", path_.string(), line, names_[column], cells[column]);
            }
            return values;
        }
        return {};
    }

    std::vector<double> require(std::initializer_list<Spelling> spellings, const Dimension& dimension) {
        if (std::vector<double> values = find(spellings, dimension); !values.empty()) return values;
        std::vector<std::string> names;
        for (const Spelling& spelling : spellings) names.emplace_back(spelling.name);
        throw InputError("{} has no column for {}; add one of {}", path_.string(), dimension.description(),
                         joined(names));
    }

    void require_physical_units() {
        is_in_cgs_ = true;
        if (!units_.is_physical())
            throw InputError(R"({} is in physical units; set units.system to "cgs" or "geometric")", path_.string());
    }

    /// A value in MESA's header.
    std::optional<double> header_value(std::string_view name) {
        const Cells names = cells_of(lines_[1].text);
        const Cells values = cells_of(lines_[2].text, names.size());
        const std::size_t index = std::ranges::find(names, name) - names.begin();
        if (index == names.size() || values.size() != names.size()) return std::nullopt;
        return number_in(values[index], lines_[2].number, name);
    }

    void read_mesa() {
        require_physical_units();
        read_names(lines_[4]);
        read_rows(5);
        require_rows(header_value("num_zones").value_or(static_cast<double>(rows_.size())));
        const double sun = header_value("msun").value_or(cgs::solar_mass);
        const double sun_radius = header_value("rsun").value_or(cgs::solar_radius);
        const std::vector<double> radius = require({{"logR", sun_radius, true},
                                                    {"radius", sun_radius},
                                                    {"radius_cm"},
                                                    {"logR_cm", 1, true},
                                                    {"radius_km", 1e5}},
                                                   dimension::length);
        const std::optional<double> whole = header_value("star_mass");
        std::vector<double> mass =
            whole ? find({{"mass", sun}, {"q", sun * *whole}}, dimension::mass) : std::vector<double>{};
        if (mass.empty()) mass = require({{"mass", sun}, {"mass_grams"}}, dimension::mass);
        assemble(radius, mass, true);
    }

    void read_gyre() {
        require_physical_units();
        const Cells header = cells_of(lines_[0].text);
        if (header.size() < 2)
            throw InputError("{}:{}: the first line of a GYRE model needs the number of rows and the star's mass",
                             path_.string(), lines_[0].number);
        const auto value = [&](std::size_t i) { return number_in(header[i], lines_[0].number, "the header"); };
        // Before version 1.00 the third column is m/(M - m).
        const bool has_ratio = header.size() < 5 || value(4) < 100;
        names_ = {"k", "radius", "mass", "luminosity", "pressure", "temperature", "density"};
        names_.resize(cells_of(lines_[1].text).size());
        unit_names_.assign(names_.size(), "");
        read_rows(1);
        require_rows(value(0));
        std::vector<double> mass = require({{"mass"}}, has_ratio ? dimension::none : dimension::mass);
        for (double& each : mass) each *= has_ratio ? value(1) / units_.mass / (1 + each) : 1;
        assemble(require({{"radius"}}, dimension::length), mass, false);
    }

    void read_plain() {
        // The header is the last line above the numbers that names the radius, or else the last of all.
        const auto numbers = std::ranges::find_if(lines_, is_numbers);
        const auto names_radius = [&](const Line& line) {
            read_names(line);
            return std::ranges::any_of(names_, [](const std::string& name) { return name == "r" || name == "radius"; });
        };
        const auto header = std::find_if(std::make_reverse_iterator(numbers), lines_.rend(), names_radius);
        const std::size_t first = (header == lines_.rend() ? numbers : header.base()) - lines_.begin();
        if (first > 0) read_names(lines_[first - 1]);
        if (names_.empty())
            throw InputError(
                "{} needs a line above its numbers that names the columns, such as radius, density, pressure",
                path_.string());
        read_rows(first);
        const auto has_unit = [](const std::string& unit) { return !unit.empty(); };
        if (std::ranges::any_of(unit_names_, has_unit)) {
            require_physical_units();
            for (const std::string_view name : {"r", "radius", "m", "mass", "rho", "density", "p", "pressure"}) {
                const std::size_t column = column_of(name);
                if (column < names_.size() && !has_unit(unit_names_[column]))
                    throw InputError("{}: the column {} has no unit, though others have; add one in brackets",
                                     path_.string(), name);
            }
        }
        assemble(require({{"radius"}, {"r"}}, dimension::length), find({{"mass"}, {"m"}}, dimension::mass), false);
    }

    void require_rows(double announced) const {
        if (announced != static_cast<double>(rows_.size()))
            throw InputError("{} announces {} zones and has {}; copy it again", path_.string(), announced,
                             rows_.size());
    }

    /// Metals count as oxygen unless the file says more.
    std::vector<Composition> read_composition() {
        const std::vector<double> hydrogen = find({{"x_mass_fraction_H"}, {"h1"}});
        const std::vector<double> helium = find({{"y_mass_fraction_He"}, {"he4"}});
        const std::vector<double> electrons = find({{"ye"}, {"electron_fraction"}});
        const std::vector<double> mass_number = find({{"abar"}, {"mass_number"}});
        profile_.has_composition = !(hydrogen.empty() && helium.empty() && electrons.empty() && mass_number.empty());
        std::vector<Composition> all(rows_.size());
        for (std::size_t i = 0; i < all.size(); ++i) {
            const double x = hydrogen.empty() ? 0 : hydrogen[i];
            const double y = helium.empty() ? 0 : helium[i];
            all[i] = {electrons.empty() ? (1 + x) / 2 : electrons[i],
                      mass_number.empty() ? 1 / (x + y / 4 + (1 - x - y) / 16) : mass_number[i]};
            if (!(above(0, 1.001).holds(all[i].electron_fraction) && all[i].mass_number > 0.99))
                throw InputError("{}:{}: no matter has this composition", path_.string(), rows_[i].first);
        }
        for (int k = 0; k < isotope_count; ++k) {
            const std::vector<double> fractions = find({{isotopes[k].name}});
            for (std::size_t i = 0; i < fractions.size(); ++i) {
                if (fractions[i] > 1.001)
                    throw InputError("{}:{}: the mass fraction of {} is above 1", path_.string(), rows_[i].first,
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
            profile_.has_composition = true;
            if (mass_number.empty() && hydrogen.empty()) each.mass_number = total * mean_mass_number(each.fractions);
        }
        return all;
    }

    /// With `is_in_cells`, radius and mass are those of a cell's outer face, and the rest is that of its middle.
    void assemble(const std::vector<double>& radius, const std::vector<double>& mass, bool is_in_cells) {
        const std::vector<double> density = require({{"density"}, {"rho"}, {"logRho", 1, true}}, dimension::density);
        const std::vector<double> pressure = require({{"pressure"}, {"P"}, {"logP", 1, true}}, dimension::pressure);
        const std::vector<Composition> composition = read_composition();
        std::vector<Zone>& zones = profile_.zones;
        const bool runs_inwards = radius.front() > radius.back();
        for (std::size_t count = 0; count < rows_.size(); ++count) {
            const std::size_t i = runs_inwards ? rows_.size() - 1 - count : count;
            Zone zone{radius[i], mass.empty() ? 0 : mass[i], density[i], pressure[i], composition[i]};
            if (zones.empty()) zones.push_back({0, 0, zone.density, zone.pressure, zone.composition});
            const Zone inner = zones.back();
            if (mass.empty())
                zone.mass = inner.mass + 2 * std::numbers::pi / 3 * (inner.density + zone.density) *
                                             (power<3>(zone.radius) - power<3>(inner.radius));
            const bool is_last = count + 1 == rows_.size();
            if (zone.radius < inner.radius || zone.mass < inner.mass)
                throw InputError("{}:{}: radius and mass must rise from the centre to the surface; sort the rows",
                                 path_.string(), rows_[i].first);
            if (!(zone.mass <= safe_magnitudes.high) || (zone.radius > 0 && zone.radius < safe_magnitudes.low))
                throw InputError("{}:{}: no star has a mass of {:g} within a radius of {:g}; check the units",
                                 path_.string(), rows_[i].first, zone.mass, zone.radius);
            if (!is_last && (zone.density == 0 || zone.pressure == 0))
                throw InputError("{}:{}: density and pressure must be positive below the surface", path_.string(),
                                 rows_[i].first);
            if (is_in_cells && !is_last) {
                const std::size_t outer = runs_inwards ? i - 1 : i + 1;
                zone.density = std::sqrt(zone.density * density[outer]);
                zone.pressure = std::sqrt(zone.pressure * pressure[outer]);
            }
            if (zone.radius > 0) zones.push_back(zone);
        }
        if (!(zones.back().mass >= safe_magnitudes.low))
            throw InputError("{} describes a star without mass", path_.string());
    }

    const std::filesystem::path& path_;
    const UnitSystem& units_;
    std::vector<Line> lines_;  ///< that are not empty
    std::vector<std::string> names_, unit_names_;
    std::vector<std::pair<std::size_t, Cells>> rows_;  ///< with the numbers of their lines
    NumberReader numbers_;
    bool is_in_cgs_ = false;
    StellarProfile profile_;
};

}  // namespace

StellarProfile StellarProfile::read(const std::filesystem::path& path, const UnitSystem& units) {
    return read_as_input(path, [&] { return ProfileReader(path, units).read(); });
}

}  // namespace periastron
