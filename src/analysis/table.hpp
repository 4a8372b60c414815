#pragma once

#include <string>
#include <vector>

namespace periastron {

/// Numbers in named columns, as a run writes them beside its history.
struct Table {
    std::vector<std::string> columns;
    std::vector<std::vector<double>> rows{};

    [[nodiscard]] std::string csv() const;
};

}  // namespace periastron
