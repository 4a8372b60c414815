/// An HDF5 file that all ranks write together. Only the first has it open, and the others' rows pass through that one
/// in small parts.
#pragma once

#include <functional>

#include "storage/hdf5.hpp"

namespace periastron {

class JointFile {
public:
    /// Collective. Lets `fill` write the file, as `write_atomically` does. It is whole when this returns.
    static void write(const std::filesystem::path& path, Hdf5File::Mode mode,
                      const std::function<void(const JointFile&)>& fill, const std::filesystem::path& previous = {});

    /// Calls `write(file)` on the first rank, for what all ranks know alike.
    template <class Write>
    void once(Write write) const {
        if (file_ != nullptr) write(*file_);
    }

    /// Collective. Makes a dataset of every rank's `count` rows, in the order of the ranks.
    template <class T>
    void write_rows(const std::string& dataset, const T* values, std::size_t count, std::size_t columns) const {
        const auto create = [&](std::uint64_t rows) {
            file_->create<T>(dataset, Hdf5File::table_shape(rows, columns));
        };
        const auto append = [&](const std::byte* rows, std::uint64_t first, std::size_t size) {
            file_->write_rows(dataset, reinterpret_cast<const T*>(rows), first, size);
        };
        funnel(std::as_bytes(std::span(values, count * columns)), columns * sizeof(T), create, append);
    }

private:
    explicit JointFile(Hdf5File* file) : file_(file) {}

    static void funnel(std::span<const std::byte> own, std::size_t row_size,
                       const std::function<void(std::uint64_t)>& create,
                       const std::function<void(const std::byte*, std::uint64_t, std::size_t)>& append);

    Hdf5File* file_;
};

}  // namespace periastron
