/// A thin wrapper over HDF5. Objects are named by their path in the file, and every failure is a StorageError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace periastron {

/// Numbers are double, std::int32_t, std::int64_t, std::uint32_t or std::uint64_t; reading converts to the type asked.
class Hdf5File {
public:
    enum class Mode : std::uint8_t {
        read,
        create,                ///< readable by the oldest libraries
        create_with_checksums  ///< on the data and on the file's own structure
    };
    using Shape = std::vector<std::uint64_t>;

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

    [[nodiscard]] Shape shape(const std::string& dataset) const;
    template <class T>
    void write(const std::string& dataset, const T* values, const Shape& shape);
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

    std::filesystem::path path_;
    Mode mode_;
    std::int64_t file_ = -1;
};

}  // namespace periastron
