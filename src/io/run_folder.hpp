/// The folder of one run: the names of its files, and the rule that nothing in it is lost by accident.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "storage/atomic_file.hpp"

namespace periastron {

class RunFolder {
public:
    explicit RunFolder(std::filesystem::path path) : path_(std::move(path)) {}

    /// The files of an earlier run that are here.
    [[nodiscard]] std::vector<std::filesystem::path> results() const;
    /// Creates the folder if need be, and locks it against other processes until this object ends. What a killed
    /// process had begun to write is removed.
    void lock();
    /// Whether another process holds that lock.
    [[nodiscard]] bool is_busy() const;

    /// All that `set_results_aside` would take: the results, what was drawn from them, and what is aside already.
    [[nodiscard]] std::vector<std::filesystem::path> output() const;
    /// Makes room for a new run, and keeps the old one until that has begun.
    void set_results_aside() const;
    [[nodiscard]] bool has_results_aside() const { return std::filesystem::exists(aside()); }
    void remove_results_aside() const;
    /// Removes the new run's results, and leaves the folder as `lock` found it.
    void take_back();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::filesystem::path parameters() const { return path_ / "parameters.toml"; }
    [[nodiscard]] std::filesystem::path history() const { return path_ / "history.csv"; }
    [[nodiscard]] std::filesystem::path trajectories() const { return path_ / "trajectories.csv"; }
    [[nodiscard]] std::filesystem::path ejecta() const { return path_ / "ejecta.csv"; }
    [[nodiscard]] std::filesystem::path ejecta_electrons() const { return path_ / "ejecta_electron_fractions.csv"; }
    [[nodiscard]] std::filesystem::path fallback() const { return path_ / "fallback.csv"; }
    [[nodiscard]] std::filesystem::path kilonova() const { return path_ / "kilonova_estimate.csv"; }
    [[nodiscard]] std::filesystem::path waves() const { return path_ / "waves.csv"; }
    [[nodiscard]] std::filesystem::path initial_data() const { return path_ / "solved_initial_data.hdf5"; }
    [[nodiscard]] std::filesystem::path summary() const { return path_ / "summary.json"; }
    [[nodiscard]] std::filesystem::path index() const { return path_ / "snapshots.xmf"; }
    [[nodiscard]] std::filesystem::path checkpoint() const { return path_ / "checkpoint.hdf5"; }
    [[nodiscard]] std::filesystem::path previous_checkpoint() const { return path_ / "checkpoint_previous.hdf5"; }
    /// The state of one part of the set-up, such as a star that is being relaxed.
    [[nodiscard]] std::filesystem::path setup_checkpoint(const std::string& part) const;
    [[nodiscard]] std::filesystem::path snapshot(std::uint64_t index) const;
    void remove_setup_checkpoints() const;

private:
    [[nodiscard]] std::filesystem::path aside() const { return path_ / "replaced_run"; }
    [[nodiscard]] std::filesystem::path lock_file() const { return path_ / ".lock"; }

    std::filesystem::path path_;
    std::vector<std::filesystem::path> created_;  ///< by `lock`, the innermost first
    std::optional<Descriptor> lock_;
};

}  // namespace periastron
