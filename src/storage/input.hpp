/// Reading a file that the user has named, where every failure is the fault of that input.
#pragma once

#include <filesystem>
#include <new>

#include "base/error.hpp"

namespace periastron {

/// The result of `read()`, whose failures to read `path` or to find memory for it become InputErrors.
template <class Read>
auto read_as_input(const std::filesystem::path& path, Read read) {
    try {
        return read();
    } catch (const StorageError& error) {
        throw InputError("{}; the file is damaged, or a dataset does not hold numbers", error.what());
    } catch (const std::bad_alloc&) {
        throw InputError("{} does not fit in the memory that this process may use", path.string());
    }
}

}  // namespace periastron
