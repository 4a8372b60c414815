/// Text tables with named columns.
#include <charconv>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/formats/readers.hpp"
#include "io/formats/table_cells.hpp"
#include "io/formats/table_columns.hpp"

namespace periastron {
namespace {

bool is_whole(const FieldInfo& field) { return std::holds_alternative<std::vector<std::uint64_t>>(field.prototype); }

class TableReader {
public:
    explicit TableReader(const std::filesystem::path& path) : path_(path), text_(plain_text(read_text_file(path))) {
        if (text_.find('\0') == std::string::npos) return;
        throw InputError("{} is in no format that can be read: HDF5, Gadget binary, a Phantom dump or a text table",
                         path.string());
    }

    ParticleFile read() {
        std::size_t number = 0;
        for (std::string_view rest = text_; !rest.empty();) {
            const std::size_t end = std::min(rest.find('\n'), rest.size());
            take(rest.substr(0, end), ++number);
            rest.remove_prefix(std::min(end + 1, rest.size()));
        }
        if (header_.empty()) {
            throw InputError(
                "{} has no line that names its columns; put one above the numbers, with at least x and "
                "mass, such as: x y z vx vy vz mass u",
                path_.string());
        }
        file_.particles = Particles(rows_.size());
        check_header();
        for (std::size_t a = 0; a < rows_.size(); ++a) read_row(a);
        if (const auto doubt = numbers_.doubt()) refuse(doubt->line, doubt->complaint);
        return std::move(file_);
    }

private:
    struct Line {
        std::string_view text;
        std::size_t number;
    };

    [[noreturn]] void refuse(std::size_t line, std::string_view complaint) const {
        throw InputError("{}:{}: {}", path_.string(), line, complaint);
    }

    /// The header is the last line before the numbers that names columns. What stands above it is a title.
    void take(std::string_view line, std::size_t number) {
        if (rows_.empty() && lower_case(trimmed(line)) == cgs_comment) file_.units = UnitSystem::cgs();
        const std::string_view content = content_of(line);
        const bool starts_as_number = content.find_first_not_of(" \t\"+-.") == content.find_first_of("0123456789");
        if (content.empty() ? rows_.empty() : !starts_as_number) {
            if (auto headings = parse_header(line)) {
                if (!rows_.empty() && !std::ranges::equal(*headings, header_, {}, &Heading::text, &Heading::text)) {
                    split_cells(rows_.back().text, header_.size(), cells_);
                    if (cells_.size() == header_.size() && NumberReader().read(cells_[0], number))
                        refuse(number, "a second table with other columns starts here; keep one table in a file");
                    rows_.clear();  // that was a title with the names of columns among its words
                }
                // A comment below a true header only speaks of the columns.
                if (content.empty() && header_is_content_) return;
                header_ = std::move(*headings);
                header_line_ = number;
                header_is_content_ = !content.empty();
                return;
            }
        }
        if (!content.empty() && !header_.empty()) rows_.push_back({content, number});
    }

    [[nodiscard]] bool has(const FieldInfo& field, int axis) const {
        return std::ranges::any_of(header_, [&](const Heading& heading) {
            return heading.column != nullptr && heading.column->field == &field && heading.column->axis == axis;
        });
    }

    void check_header() {
        int& dimensions = file_.box.dimensions = has(field::position, 2) ? 3 : has(field::position, 1) ? 2 : 1;
        const bool moves = has(field::velocity, 0) || has(field::velocity, 1) || has(field::velocity, 2);
        for (int axis = 0; axis < dimensions; ++axis) {
            if (!has(field::position, axis)) refuse(header_line_, "the column y is missing; add it");
            if (moves && !has(field::velocity, axis))
                refuse(header_line_,
                       fmt::format("the column v{} is missing; add it, or leave all velocities out", "xyz"[axis]));
        }
        if (!moves) file_.notes.emplace_back("it has no velocities, so the gas is at rest");
        file_.particles.remove(field::internal_energy);
        for (const Heading& heading : header_) {
            factors_.push_back(heading.column == nullptr ? 0 : heading.column->factor * unit_of(heading));
            if (heading.column == nullptr) {
                file_.ignored.push_back(heading.text.empty() ? "a column without a name" : heading.text);
                continue;
            }
            const Heading& first = *std::ranges::find(header_, heading.column, &Heading::column);
            if (&first != &heading) {
                refuse(header_line_, fmt::format("the columns {} and {} are the same quantity; rename or remove one",
                                                 first.text, heading.text));
            }
            file_.particles.add(*heading.column->field);
        }
    }

    /// In cgs. Either every column that has a dimension names its unit, or none does.
    double unit_of(const Heading& heading) {
        const Dimension dimension = dimension_in(file_.box.dimensions, *heading.column->field);
        if (dimension == dimension::none) return 1;
        const Heading& x = *std::ranges::find(header_, &table_columns().front(), &Heading::column);
        if (heading.unit.empty() != x.unit.empty()) {
            refuse(header_line_,
                   fmt::format("only one of the columns {} and {} has a unit; give all columns theirs, or none", x.text,
                               heading.text));
        }
        if (heading.unit.empty()) return 1;
        file_.units = UnitSystem::cgs();
        Quantity unit;
        try {
            std::string_view rest = heading.unit;
            unit = parse_quantity(take_number(rest) ? heading.unit : "1 " + heading.unit);
        } catch (const InputError& error) {
            refuse(header_line_, fmt::format("in the column {}: {}", heading.text, error.what()));
        }
        if (unit.dimension == dimension) return unit.in_cgs;
        refuse(header_line_, fmt::format("the column {} must be {}, but its unit is {}", heading.text,
                                         dimension.description(), unit.dimension.description()));
    }

    void read_row(std::size_t a) {
        const auto [text, line] = rows_[a];
        split_cells(text, header_.size(), cells_);
        if (cells_.size() != header_.size()) {
            refuse(line,
                   fmt::format("the row has {} cells, but line {} names {} columns; correct it, or start it with # "
                               "if it is a comment",
                               cells_.size(), header_line_, header_.size()));
        }
        for (std::size_t i = 0; i < cells_.size(); ++i) {
            const TableColumn* column = header_[i].column;
            if (column == nullptr) continue;
            const std::optional<double> number = numbers_.read(cells_[i], line);
            if (!number)
                refuse(line, fmt::format("\"{}\" in the column {} is not a number", cells_[i], header_[i].text));
            if (is_whole(*column->field)) {
                file_.particles[static_cast<const Field<std::uint64_t>&>(*column->field)][a] =
                    whole(cells_[i], *number, line);
            } else {
                file_.particles.numbers(*column->field)[column->axis < 0 ? a : 3 * a + column->axis] =
                    factors_[i] * *number;
            }
        }
    }

    /// An identifier may have more digits than a double, or be written as one.
    [[nodiscard]] std::uint64_t whole(std::string_view cell, double number, std::size_t line) const {
        std::uint64_t value = 0;
        const auto [end, problem] = std::from_chars(cell.begin(), cell.end(), value);
        if (end == cell.end() && problem == std::errc{}) return value;
        if (number >= 0 && number < 9e15 && number == std::floor(number)) return static_cast<std::uint64_t>(number);
        refuse(line, fmt::format("the identifier {} must be a whole number that is not negative", cell));
    }

    std::filesystem::path path_;
    std::string text_;
    std::vector<Heading> header_;
    std::size_t header_line_ = 0;
    bool header_is_content_ = false;
    std::vector<double> factors_;
    std::vector<Line> rows_;
    std::vector<std::string_view> cells_;
    NumberReader numbers_;
    ParticleFile file_{.format = "text table"};
};

}  // namespace

ParticleFile read_table(const std::filesystem::path& path) { return TableReader(path).read(); }

}  // namespace periastron
