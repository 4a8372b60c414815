/// The text of a stellar profile as named columns of numbers, whatever its format.
#pragma once

#include <filesystem>
#include <vector>

#include "base/parameter.hpp"
#include "base/table_cells.hpp"

namespace periastron {

class ProfileTable {
public:
    struct Line {
        std::size_t number;
        std::string text;
    };
    using Cells = std::vector<std::string_view>;  ///< within `lines`
    /// A column that a quantity may come from, and the size of its unit in cgs.
    struct Spelling {
        std::string_view name;
        double unit = 1;
        double base = 0;  ///< if it holds logarithms
    };

    ProfileTable(const std::filesystem::path& path, const UnitSystem& units);

    static Cells cells_of(std::string_view line, std::size_t count = 0);
    static bool is_numbers(const Line& line);
    /// Whether its cells are 1, 2, 3 and so on, as above MESA's names.
    static bool counts_up(const Line& line);

    /// Takes the names of the columns, which may have a unit in brackets.
    void read_names(std::string_view line);
    void read_rows(std::size_t first) { read_rows(first, lines.size()); }
    void read_rows(std::size_t first, std::size_t end);
    void require_rows(double announced) const;
    /// Columns without a unit are in cgs from now on.
    void require_physical_units();
    /// Refuses numbers that could be read in two ways.
    void require_clear_numbers() const;

    /// The number of columns if there is none of this name.
    [[nodiscard]] std::size_t column_of(std::string_view name) const;
    double number_in(std::string_view cell, std::size_t line, std::string_view what);
    /// In the run's units. Empty if the file has none of them.
    std::vector<double> find(std::initializer_list<Spelling> spellings, const Dimension& dimension = {},
                             double largest = safe_magnitudes.high);
    std::vector<double> require(std::initializer_list<Spelling> spellings, const Dimension& dimension);
    std::vector<double> densities();
    std::vector<double> pressures();

    const std::filesystem::path& path;
    const UnitSystem& units;
    std::vector<Line> lines;  ///< that are not empty
    std::vector<std::string> names, unit_names;
    std::vector<std::pair<std::size_t, Cells>> rows;  ///< with the numbers of their lines

private:
    [[nodiscard]] double factor_of(std::size_t column, const Spelling& spelling, const Dimension& dimension) const;
    std::vector<double> numbers_in(std::size_t column);

    NumberReader numbers_;
    bool is_in_cgs_ = false;
};

}  // namespace periastron
