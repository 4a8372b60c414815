/// The parameter files of examples/, which are built into the binary.
#pragma once

#include <span>
#include <string_view>

#include "base/parameters.hpp"

namespace periastron {

struct Example {
    std::string_view name;
    std::string_view text;

    /// Its first line, without the comment sign.
    [[nodiscard]] std::string_view title() const { return text.substr(2, text.find('\n') - 2); }
};

std::span<const Example> examples();

/// Throws an InputError that suggests the nearest name.
const Example& example_named(std::string_view name);

/// The parameters of a file, or else of the example with this name, after the assignments KEY=VALUE.
Parameters load_parameters(const std::string& file_or_example, const std::vector<std::string>& assignments = {});

}  // namespace periastron
