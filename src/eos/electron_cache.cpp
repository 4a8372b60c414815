/// Keeps the electrons' table between runs. A run never depends on whether the cache was there, or was whole.
#include <random>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/parallel.hpp"
#include "eos/electron_table.hpp"
#include "ranks/ranks.hpp"
#include "storage/atomic_file.hpp"
#include "storage/hdf5.hpp"

namespace periastron {
namespace {

using ElectronNodes = std::vector<ElectronTable::Node>;
constexpr std::size_t node_count = std::size_t{ElectronTable::densities.count} * ElectronTable::temperatures.count;
constexpr std::size_t numbers_in_node = sizeof(ElectronTable::Node) / sizeof(double);

/// Empty if the user has none.
std::filesystem::path cache_folder() {
    for (const auto& [variable, below] :
         {std::pair{"PERIASTRON_CACHE", ""}, {"XDG_CACHE_HOME", "periastron"}, {"HOME", ".cache/periastron"}}) {
        const char* const value = std::getenv(variable);
        if (value != nullptr && *value != '\0') return std::filesystem::path(value) / below;
    }
    return {};
}

/// A build that rounds differently, or computes other nodes, has a file of its own.
std::string cache_name() {
    const ElectronNodes probe = ElectronTable::isotherm(ElectronTable::temperatures.at(230));
    const std::string_view bytes(reinterpret_cast<const char*>(probe.data()), probe.size() * sizeof(probe[0]));
    return fmt::format("electrons-{:016x}.hdf5", std::hash<std::string_view>{}(bytes));
}

ElectronNodes computed_nodes() {
    constexpr std::size_t rows = ElectronTable::temperatures.count;
    ElectronNodes nodes(node_count);
    parallel_tasks(rows, [&](std::size_t j) {
        const ElectronNodes row = ElectronTable::isotherm(ElectronTable::temperatures.at(static_cast<int>(j)));
        for (std::size_t i = 0; i < row.size(); ++i) nodes[i * rows + j] = row[i];
    });
    return nodes;
}

std::optional<ElectronNodes> cached_nodes(const std::filesystem::path& path) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return std::nullopt;
    try {
        ElectronNodes nodes(node_count);
        Hdf5File(path, Hdf5File::Mode::read).read("/nodes", nodes[0][0].data(), node_count * numbers_in_node);
        return nodes;
    } catch (const StorageError& error) {
        tell(fmt::format("note: {}; the table of electrons is computed anew", error.what()));
        return std::nullopt;
    }
}

/// Several programs may do this at once, so each writes a file of its own first.
void keep_nodes(const ElectronNodes& nodes, const std::filesystem::path& path) {
    try {
        std::filesystem::create_directories(path.parent_path());
        const std::filesystem::path own = fmt::format("{}.{:08x}", path.string(), std::random_device{}());
        write_atomically(own, [&](const std::filesystem::path& partial) {
            Hdf5File file(partial, Hdf5File::Mode::create_with_checksums);
            file.write("/nodes", nodes[0][0].data(), {node_count, numbers_in_node});
            file.close();
        });
        std::filesystem::rename(own, path);
    } catch (const std::runtime_error& error) {
        tell(fmt::format("note: the table of electrons is not kept ({}); PERIASTRON_CACHE may name another folder",
                         error.what()));
    }
}

ElectronNodes electron_nodes() {
    const std::filesystem::path folder = cache_folder();
    if (folder.empty()) return computed_nodes();
    const std::filesystem::path path = folder / cache_name();
    if (std::optional<ElectronNodes> cached = cached_nodes(path)) return *std::move(cached);
    ElectronNodes nodes = computed_nodes();
    if (ranks::is_first()) keep_nodes(nodes, path);
    return nodes;
}

}  // namespace

const ElectronTable& ElectronTable::shared() {
    static const ElectronTable table = [] {
        ElectronTable made;
        made.nodes_ = electron_nodes();
        return made;
    }();
    return table;
}

}  // namespace periastron
