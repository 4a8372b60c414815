/// The ways in which a run can end badly. The command gives each its own exit status.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <system_error>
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

/// The exit statuses of the command, which the library's errors carry too.
namespace status {
inline constexpr int done = 0;
inline constexpr int missed = 1;
inline constexpr int bad_input = 2;
inline constexpr int simulation_failed = 3;
inline constexpr int storage_failed = 4;
inline constexpr int stopped = 75;
}  // namespace status

inline int status_of(const std::exception& error) {
    if (dynamic_cast<const InputError*>(&error) != nullptr) return status::bad_input;
    // A std::filesystem::filesystem_error is a system error.
    if (dynamic_cast<const StorageError*>(&error) != nullptr ||
        dynamic_cast<const std::system_error*>(&error) != nullptr)
        return status::storage_failed;
    return status::simulation_failed;
}

}  // namespace periastron
