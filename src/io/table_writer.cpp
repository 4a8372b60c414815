#include "io/table_writer.hpp"

#include <fcntl.h>

#include "base/error.hpp"
#include "io/formats/table_columns.hpp"
#include "storage/atomic_file.hpp"

namespace periastron {
namespace {

std::string cell(const Particles& particles, const TableColumn& column, std::size_t a) {
    if (const auto* whole = std::get_if<std::vector<std::uint64_t>>(&particles.column(*column.field)))
        return std::to_string((*whole)[a]);
    return fmt::format("{}",
                       particles.numbers(*column.field)[column.axis < 0 ? a : 3 * a + column.axis] / column.factor);
}

std::string heading(const ParticleFile& file, const TableColumn& column) {
    const std::string unit = file.units ? dimension_in(file.box.dimensions, *column.field).cgs_unit() : "";
    return unit.empty() ? column.names[0] : fmt::format("{} [{}]", column.names[0], unit);
}

}  // namespace

void write_table(const std::filesystem::path& path, ParticleFile file, TableStyle style) {
    file.convert_to(UnitSystem::cgs());
    std::vector<TableColumn> columns = table_columns();
    std::erase_if(columns, [&](const TableColumn& column) {
        return !file.particles.has(*column.field) || column.axis >= file.box.dimensions;
    });
    std::string text;
    const auto add_row = [&](char mark, auto text_of) {
        for (const TableColumn& column : columns) {
            const bool is_first = &column == columns.data();
            if (style == TableStyle::csv) {
                text.append(is_first ? "" : ",").append(text_of(column));
            } else {
                text += fmt::format("{} {:>24}", is_first ? mark : ' ', text_of(column));
            }
        }
        text += '\n';
    };
    write_atomically(path, [&](const std::filesystem::path& partial) {
        const Descriptor out(partial, O_WRONLY | O_CREAT | O_TRUNC);
        // splash does not know a column whose name has a unit.
        const bool is_for_splash = style == TableStyle::splash;
        if (is_for_splash) text = fmt::format("# time:\n# {}\n", file.time.value_or(0));
        if (is_for_splash && file.units) text.append(cgs_comment).append("\n");
        add_row('#',
                [&](const TableColumn& column) { return is_for_splash ? column.names[0] : heading(file, column); });
        for (std::size_t a = 0; a < file.particles.size(); ++a) {
            add_row(' ', [&](const TableColumn& column) { return cell(file.particles, column, a); });
            if (text.size() > 1 << 20) out.write(std::exchange(text, {}));
        }
        out.write(text);
    });
}

}  // namespace periastron
