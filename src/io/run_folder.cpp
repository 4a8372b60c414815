#include "io/run_folder.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>

#include "base/error.hpp"

namespace periastron {

namespace fs = std::filesystem;

namespace {

constexpr std::string_view setup_prefix = "checkpoint_setup_";

/// Only names that a run writes count: a copy such as snapshot_best.hdf5 is the user's.
bool is_result(std::string_view name) {
    constexpr std::string_view snapshot = "snapshot_";
    if (name.starts_with(snapshot)) {
        const std::size_t end = name.find_first_not_of("0123456789", snapshot.size());
        return end != std::string_view::npos && end >= snapshot.size() + 4 && name.substr(end) == ".hdf5";
    }
    const RunFolder here("");
    const std::array names{here.parameters(),       here.history(),  here.trajectories(), here.ejecta(),
                           here.ejecta_electrons(), here.fallback(), here.kilonova(),     here.waves(),
                           here.summary(),          here.index(),    here.checkpoint(),   here.previous_checkpoint(),
                           here.initial_data()};
    return std::ranges::find(names, name) != names.end() || (name.starts_with(setup_prefix) && name.ends_with(".hdf5"));
}

bool is_unfinished(std::string_view name) {
    return name.ends_with(partial_suffix) && is_result(name.substr(0, name.size() - partial_suffix.size()));
}

std::vector<fs::path> files_in(const fs::path& folder, bool (*is_wanted)(std::string_view name)) {
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
        if (is_wanted(entry.path().filename().string())) files.push_back(entry.path());
    }
    return files;
}

}  // namespace

std::vector<fs::path> RunFolder::results() const {
    if (!fs::exists(path_)) return {};
    if (!fs::is_directory(path_)) throw InputError("{} is a file; give --out a folder", path_.string());
    return files_in(path_, is_result);
}

void RunFolder::lock() {
    if (lock_) return;
    std::error_code problem;
    fs::create_directories(path_, problem);
    if (problem) throw StorageError("cannot create the folder {}: {}", path_.string(), problem.message());
    if (!lock_.emplace(path_ / ".lock", O_WRONLY | O_CREAT).try_lock()) {
        lock_.reset();
        throw InputError("another process is writing to {}; wait for it, or choose another folder", path_.string());
    }
    for (const fs::path& file : files_in(path_, is_unfinished)) fs::remove(file);
}

void RunFolder::remove_results() const {
    // These go first, so that a kill cannot leave a run that resumes with some of its results missing.
    for (const fs::path& file : {previous_checkpoint(), checkpoint(), parameters()}) fs::remove(file);
    for (const fs::path& file : results()) fs::remove(file);
}

void RunFolder::remove_setup_checkpoints() const {
    for (const fs::path& file : results()) {
        if (file.filename().string().starts_with(setup_prefix)) fs::remove(file);
    }
}

fs::path RunFolder::setup_checkpoint(const std::string& part) const {
    return path_ / fmt::format("{}{}.hdf5", setup_prefix, part);
}

fs::path RunFolder::snapshot(std::uint64_t index) const { return path_ / fmt::format("snapshot_{:04}.hdf5", index); }

}  // namespace periastron
