#include "analysis/table.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace periastron {

std::string Table::csv() const {
    std::string text = joined(columns, ",") + "\n";
    for (const std::vector<double>& row : rows) {
        for (const double& number : row) text += fmt::format("{}{}", number, &number == &row.back() ? '\n' : ',');
    }
    return text;
}

}  // namespace periastron
