/// Saving and restoring state with one list of names: `archive("time", time)` writes or reads, as the file was opened.
/// Except in `spread`, all ranks restore the value that the first has saved.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/vec.hpp"
#include "ranks/ranks.hpp"
#include "storage/joint_file.hpp"

namespace periastron {

class Archive {
public:
    static Archive saving_to(const JointFile& file) { return {&file, nullptr, ""}; }
    static Archive restoring_from(const Hdf5File& file) { return {nullptr, &file, ""}; }

    [[nodiscard]] bool restoring() const { return source_ != nullptr; }
    [[nodiscard]] Archive section(const std::string& name) const { return {target_, source_, path(name)}; }
    /// Whether restoring would fail for want of something, which earlier releases may not have saved.
    [[nodiscard]] bool lacks(const std::string& name) const { return restoring() && !source_->has(path(name)); }
    /// What this section holds, when restoring.
    [[nodiscard]] std::vector<std::string> names() const { return source_->members(prefix_); }
    [[nodiscard]] std::size_t rows(const std::string& name) const { return source_->shape(path(name)).at(0); }

    /// `rows` × `columns` numbers in memory that the caller has sized.
    template <class T>
    void table(const std::string& name, T* values, std::size_t rows, std::size_t columns) const {
        if (restoring()) {
            source_->read(path(name), values, rows * columns);
        } else {
            target_->once(
                [&](Hdf5File& file) { file.write(path(name), values, Hdf5File::table_shape(rows, columns)); });
        }
    }

    /// Collective. A table of which each rank has `count` rows of its own, after those of the ranks before it.
    template <class T>
    void spread(const std::string& name, T* values, std::size_t count, std::size_t columns) const {
        if (!restoring()) return target_->write_rows(path(name), values, count, columns);
        const std::uint64_t first = ranks::total_before(count);
        if (ranks::own() + 1 == ranks::count() && rows(name) != first + count)
            throw StorageError("{} in {} has {} rows, not {}", path(name), source_->path().string(), rows(name),
                               first + count);
        source_->read_rows(path(name), values, first, count, columns);
    }

    template <class T>
    void operator()(const std::string& name, T& number) const {
        table(name, &number, 1, 1);
    }

    template <class T>
    void operator()(const std::string& name, Vec3<T>& value) const {
        table(name, reinterpret_cast<double*>(&value), 1, sizeof(value) / sizeof(double));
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
            target_->once([&](Hdf5File& file) { file.create_group(path(name)); });
        }
        for (auto& [key, value] : map) section(name)(key, value);
    }

    /// Text is an attribute of its section.
    void operator()(const std::string& name, std::string& text) const {
        if (restoring()) {
            text = source_->read_text_attribute(prefix_, name);
        } else {
            target_->once([&](Hdf5File& file) { file.write_text_attribute(prefix_, name, text); });
        }
    }

private:
    Archive(const JointFile* target, const Hdf5File* source, std::string prefix)
        : target_(target), source_(source), prefix_(std::move(prefix)) {}

    [[nodiscard]] std::string path(const std::string& name) const { return prefix_ + "/" + name; }

    const JointFile* target_;
    const Hdf5File* source_;
    std::string prefix_;
};

}  // namespace periastron
