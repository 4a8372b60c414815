/// What must hold for any input to one of our parsers. The fuzzer and the property tests share it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace periastron::test {

struct Parser {
    std::string_view name;
    std::vector<std::string> (*valid_inputs)();
    /// Throws an InputError, or a std::logic_error if the result is not finite and consistent.
    void (*read)(std::string_view bytes);
    bool has_records = false;  ///< whether the input is an unformatted Fortran file

    /// False if the input is refused. Any exception is a defect.
    [[nodiscard]] bool accepts(std::string_view bytes) const;
};

std::span<const Parser> parsers();

}  // namespace periastron::test
