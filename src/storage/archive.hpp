/// Saving and restoring state with one list of names: `archive("time", time)` writes or reads, as the file was opened.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "storage/hdf5.hpp"

namespace periastron {

class Archive {
public:
    enum class Direction : std::uint8_t { save, restore };

    Archive(Hdf5File& file, Direction direction, std::string prefix = "")
        : file_(&file), direction_(direction), prefix_(std::move(prefix)) {}

    [[nodiscard]] bool restoring() const { return direction_ == Direction::restore; }
    [[nodiscard]] Archive section(const std::string& name) const { return {*file_, direction_, path(name)}; }
    /// What this section holds, when restoring.
    [[nodiscard]] std::vector<std::string> names() const { return file_->members(prefix_); }
    [[nodiscard]] std::size_t rows(const std::string& name) const { return file_->shape(path(name)).at(0); }

    /// `rows` × `columns` numbers in memory that the caller has sized.
    template <class T>
    void table(const std::string& name, T* values, std::size_t rows, std::size_t columns) const {
        if (restoring()) {
            file_->read(path(name), values, rows * columns);
        } else {
            file_->write(path(name), values, columns == 1 ? Hdf5File::Shape{rows} : Hdf5File::Shape{rows, columns});
        }
    }

    template <class T>
    void operator()(const std::string& name, T& number) const {
        table(name, &number, 1, 1);
    }

    template <class T>
    void operator()(const std::string& name, std::vector<T>& list) const {
        if (restoring()) list.resize(rows(name));
        table(name, list.data(), list.size(), 1);
    }

    template <class T>
    void operator()(const std::string& name, std::map<std::string, T>& map) const {
        if (restoring()) {
            map.clear();
            for (const std::string& key : section(name).names()) map[key] = {};
        } else {
            file_->create_group(path(name));
        }
        for (auto& [key, value] : map) section(name)(key, value);
    }

    /// Text is an attribute of its section.
    void operator()(const std::string& name, std::string& text) const {
        if (restoring()) {
            text = file_->read_text_attribute(prefix_, name);
        } else {
            file_->write_text_attribute(prefix_, name, text);
        }
    }

private:
    [[nodiscard]] std::string path(const std::string& name) const { return prefix_ + "/" + name; }

    Hdf5File* file_;
    Direction direction_;
    std::string prefix_;
};

}  // namespace periastron
