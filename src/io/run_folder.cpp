#include "io/run_folder.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "particles/field.hpp"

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

/// Whether `plot` or `movie` gives a file this name.
bool is_picture(std::string_view name) {
    if (!name.ends_with(".png") && !name.ends_with(".mp4") && !name.ends_with(".gif")) return false;
    name.remove_suffix(4);
    for (const std::string_view ending : {"_compared", "_along_x", "_along_y", "_profile"}) {
        if (name.ends_with(ending)) name.remove_suffix(ending.size());
    }
    if (constexpr std::string_view column = "column_"; name.starts_with(column)) name.remove_prefix(column.size());
    constexpr std::array others{"x",          "y",     "z",      "velocity_x", "velocity_y",
                                "velocity_z", "speed", "strain", "overview",   "lapse"};
    return std::ranges::count(others, name) > 0 || std::ranges::count(all_fields(), name, &FieldInfo::name) > 0;
}

/// The results in a folder, with the pictures and the report that were made of them. Those by which a run resumes come
/// first, so that a kill while they are moved cannot leave one that resumes with some of its results missing.
std::vector<fs::path> output_in(const RunFolder& folder) {
    std::vector<fs::path> files = folder.results();
    if (files.empty()) return files;
    std::ranges::partition(files, [&](const fs::path& file) {
        return file == folder.previous_checkpoint() || file == folder.checkpoint() || file == folder.parameters();
    });
    if (const fs::path report = folder.path() / "report.html"; fs::exists(report)) files.push_back(report);
    if (const fs::path pictures = folder.path() / "pictures"; fs::is_directory(fs::symlink_status(pictures)))
        std::ranges::copy(files_in(pictures, is_picture), std::back_inserter(files));
    return files;
}

/// Folders that hold other files too are the user's, and stay.
void remove_if_empty(const fs::path& folder) {
    std::error_code not_empty;
    if (!fs::is_symlink(folder)) fs::remove(folder, not_empty);
}

/// A file that the target has already is removed instead.
void move_output(const RunFolder& from, const fs::path& to) {
    for (const fs::path& file : output_in(from)) {
        const fs::path target = to / file.lexically_relative(from.path());
        fs::create_directories(target.parent_path());
        fs::exists(target) ? static_cast<void>(fs::remove(file)) : fs::rename(file, target);
    }
    if (fs::is_directory(to / "pictures")) remove_if_empty(from.path() / "pictures");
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
    for (fs::path made = fs::absolute(lock_file()); !fs::exists(made, problem) && !problem; made = made.parent_path())
        created_.push_back(made);
    fs::create_directories(path_, problem);
    if (problem) throw StorageError("cannot create the folder {}: {}", path_.string(), problem.message());
    if (!lock_.emplace(lock_file(), O_WRONLY | O_CREAT).try_lock()) {
        lock_.reset();
        throw InputError("another process is writing to {}; wait for it, or choose another folder", path_.string());
    }
    for (const fs::path& file : files_in(path_, is_unfinished)) fs::remove(file);
}

bool RunFolder::is_busy() const { return fs::exists(lock_file()) && !Descriptor(lock_file(), O_RDONLY).try_lock(); }

std::vector<fs::path> RunFolder::output() const {
    std::vector<fs::path> files = output_in(*this);
    std::ranges::copy(output_in(RunFolder(aside())), std::back_inserter(files));
    return files;
}

void RunFolder::set_results_aside() const { move_output(*this, aside()); }

void RunFolder::remove_results_aside() const {
    for (const fs::path& file : output_in(RunFolder(aside()))) fs::remove(file);
    remove_if_empty(aside() / "pictures");
    remove_if_empty(aside());
}

void RunFolder::take_back() {
    for (const fs::path& file : results()) fs::remove(file);
    move_output(RunFolder(aside()), path_);
    remove_if_empty(aside());
    for (const fs::path& made : created_) remove_if_empty(made);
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
