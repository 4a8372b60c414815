/// A thin wrapper over HDF5. Objects are named by their path in the file, and every failure is a StorageError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace periastron {

/// Numbers are float, double, or whole ones of 32 or 64 bits; reading converts to the type asked.
class Hdf5File {
public:
    enum class Mode : std::uint8_t {
        read,
        create,                ///< readable by the oldest libraries
        create_with_checksums  ///< on the data and on the file's own structure
    };
    using Shape = std::vector<std::uint64_t>;
    /// A single column is a plain list.
    static Shape table_shape(std::uint64_t rows, std::uint64_t columns) {
        return columns == 1 ? Shape{rows} : Shape{rows, columns};
    }

    Hdf5File(std::filesystem::path path, Mode mode);
    ~Hdf5File();
    Hdf5File(const Hdf5File&) = delete;
    Hdf5File& operator=(const Hdf5File&) = delete;

    static bool is_hdf5(const std::filesystem::path& path);
    /// Ends writing. Unlike the destructor, it reports a failure.
    void close();
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    [[nodiscard]] bool has(const std::string& object) const;
    [[nodiscard]] std::vector<std::string> members(const std::string& group) const;
    void create_group(const std::string& group);
    void link(const std::string& object, const std::string& alias);

    /// Fails for more numbers than any file holds, so the product of the extents never overflows.
    [[nodiscard]] Shape shape(const std::string& dataset) const;
    /// Whether the dataset has a shape but not one number, as when its writer has failed.
    [[nodiscard]] bool is_unwritten(const std::string& dataset) const;
    template <class T>
    void create(const std::string& dataset, const Shape& shape);
    /// Fills `count` rows of a dataset, from row `first` on.
    template <class T>
    void write_rows(const std::string& dataset, const T* values, std::uint64_t first, std::size_t count);
    template <class T>
    void write(const std::string& dataset, const T* values, const Shape& shape) {
        create<T>(dataset, shape);
        write_rows(dataset, values, 0, shape[0]);
    }
    /// Fails unless the dataset has these rows, each of `columns` numbers.
    template <class T>
    void read_rows(const std::string& dataset, T* values, std::uint64_t first, std::size_t count,
                   std::size_t columns) const;
    /// Fails unless the dataset has exactly `count` numbers.
    template <class T>
    void read(const std::string& dataset, T* values, std::size_t count) const;

    [[nodiscard]] std::vector<std::string> attributes(const std::string& object) const;
    [[nodiscard]] bool has_attribute(const std::string& object, const std::string& name) const;
    template <class T>
    void write_attribute(const std::string& object, const std::string& name, const std::vector<T>& values);
    /// As a string of fixed length.
    void write_text_attribute(const std::string& object, const std::string& name, const std::string& text);
    [[nodiscard]] std::vector<double> read_attribute(const std::string& object, const std::string& name) const;
    [[nodiscard]] std::string read_text_attribute(const std::string& object, const std::string& name) const;

private:
    class Handle;
    /// Passes on a library result, or throws if it is negative.
    template <class Result>
    Result checked(Result result, const std::string& object) const;

    /// Calls `move(data, in_memory, in_file)` with the spaces of some rows, unless there are none.
    template <class Move>
    void with_rows(const std::string& dataset, std::uint64_t first, std::size_t count, Move move) const;

    std::filesystem::path path_;
    Mode mode_;
    std::int64_t file_ = -1;
};

}  // namespace periastron
