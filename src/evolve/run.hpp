/// A simulation with a folder: it steps, and writes snapshots, history and checkpoints as they fall due.
/// All its calls are collective.
#pragma once

#include <memory>
#include <optional>

#include "base/error.hpp"
#include "evolve/health.hpp"
#include "evolve/schedule.hpp"
#include "evolve/stop_request.hpp"
#include "evolve/summary.hpp"
#include "io/history.hpp"
#include "io/run_folder.hpp"
#include "io/snapshot.hpp"
#include "io/xdmf.hpp"

namespace periastron {

class Run {
public:
    /// The folder must be locked. `parameters` are only recorded.
    Run(const RunFolder& folder, const Physics& physics, const Schedule& schedule, const Parameters& parameters);

    /// As a simulation does.
    void start(Particles particles, bssn::Beginning* beginning);
    /// Reads a checkpoint and writes nothing. Throws a StorageError if it is damaged.
    void restore(const std::filesystem::path& checkpoint);

    /// Steps until the run is done (true) or asked to stop (false). After a SimulationError the folder holds the state
    /// before the step that failed, or the last in which the gross error was looked for and not found.
    bool proceed(StopRequest& stop);

    [[nodiscard]] const Simulation& simulation() const { return *simulation_; }

private:
    /// A replay repeats steps that have been found sound.
    bool step_through(const Schedule& schedule, StopRequest& stop, bool is_replay);
    /// Takes back the output of steps that a replay has not repeated.
    void drop_later_output();
    void transfer(const Archive& archive);
    void open_history();
    void write_history(const Diagnostics& row);
    void write_trajectories();
    void write_snapshot();
    void write_checkpoint();
    void write_waves();
    /// Returns the results that it has written.
    Results write_summary(Standing standing);
    [[noreturn]] void fail(const SimulationError& error, StopRequest& stop);

    const RunFolder& folder_;
    Physics physics_;
    Schedule schedule_;
    std::string parameters_;
    std::unique_ptr<Simulation> simulation_;
    Health health_;
    std::optional<Verdict> conclusion_;  ///< once the last step has been taken
    ResultKeeper results_;               ///< only on the first rank
    SnapshotWriter snapshots_;
    XdmfIndex index_;
    std::unique_ptr<History> history_;  ///< only on the first rank
    std::unique_ptr<History> trajectories_;
    std::uint64_t history_bytes_ = 0;
    std::uint64_t trajectory_bytes_ = 0;
    std::uint64_t snapshot_count_ = 0;
    std::uint64_t snapshot_step_ = 0;
    std::filesystem::path last_checkpoint_;
    double waves_time_ = 0;  ///< up to which they are written
    Stopwatch since_checkpoint_, since_summary_;
};

}  // namespace periastron
