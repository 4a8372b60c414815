/// The ways in which a run can end badly. The command gives each its own exit status.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace periastron {

class Error : public std::runtime_error {
public:
    template <class... Argument>
    explicit Error(fmt::format_string<Argument...> message, Argument&&... argument)
        : std::runtime_error(fmt::format(message, std::forward<Argument>(argument)...)) {}
};

/// A parameter or input file is wrong. The message names the place and the remedy.
class InputError : public Error {
    using Error::Error;
};

/// The simulation reached a state from which it cannot go on.
class SimulationError : public Error {
    using Error::Error;
};

/// Reading or writing a file failed.
class StorageError : public Error {
    using Error::Error;
};

}  // namespace periastron
