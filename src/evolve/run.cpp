#include "evolve/run.hpp"

#include "base/console.hpp"
#include "base/text.hpp"
#include "evolve/debris.hpp"
#include "hydro/survey.hpp"
#include "io/checkpoint.hpp"
#include "spacetime/dynamical_spacetime.hpp"

namespace periastron {
namespace {

constexpr double seconds_between_summaries = 10;
/// Each new time changes the whole strain. It is written anew when it is this much longer, so that all the bytes that
/// are written stay in proportion to the last file.
constexpr double growth_of_waves = 1.25;

void tell_unresolved(const Results& results) {
    std::map<std::string, std::vector<std::string>> by_reason;
    for (const auto& [name, reason] : results.unresolved) by_reason[reason].push_back(name);
    for (const auto& [reason, names] : by_reason)
        tell(fmt::format("note: do not rely on {}: {}", joined(names), reason));
}

}  // namespace

Run::Run(const RunFolder& folder, const Physics& physics, const Schedule& schedule, const Parameters& parameters)
    : folder_(folder),
      physics_(physics),
      schedule_(schedule),
      parameters_(parameters.resolved_toml()),
      health_(schedule.health),
      snapshots_(physics.box, physics.units, parameters.resolved()) {}

void Run::start(Particles particles, bssn::Beginning* beginning) {
    simulation_ = std::make_unique<Simulation>(physics_);
    simulation_->start(std::move(particles), beginning);
    if (physics_.spacetime && physics_.scheme.precision == Precision::mixed) {
        if (const double fastest = simulation_->diagnostics()["lorentz_factor_max"]; fastest > 10)
            tell(fmt::format(
                R"(note: at a Lorentz factor of {:.3g}, floats make dissipation noisy; set hydro.precision = "double")",
                fastest));
    }
    const Diagnostics row = simulation_->diagnostics();
    health_.start(*simulation_, row);
    open_history();
    write_history(row);
    write_snapshot();
    write_checkpoint();
}

void Run::restore(const std::filesystem::path& checkpoint) {
    history_.reset();
    trajectories_.reset();
    simulation_.reset();
    simulation_ = std::make_unique<Simulation>(physics_);
    health_ = Health(schedule_.health);
    ranks::together([&] { read_checkpoint(checkpoint, [&](const Archive& archive) { transfer(archive); }); });
    last_checkpoint_ = checkpoint;
}

void Run::transfer(const Archive& archive) {
    simulation_->transfer(archive);
    const Archive own = archive.section("Output");
    own("history_bytes", history_bytes_);
    if (schedule_.tracing) own("trajectory_bytes", trajectory_bytes_);
    own("snapshot_count", snapshot_count_);
    own("snapshot_step", snapshot_step_);
    snapshots_.transfer(own);
    if (!archive.lacks("Health")) return health_.transfer(archive.section("Health"));
    // An earlier release has not watched, nor counted the work of walls.
    const std::optional<Diagnostics> first = first_row_of(folder_.history());
    health_.start(*simulation_, first && !physics_.box.has(Boundary::fixed) ? *first : simulation_->diagnostics());
}

void Run::open_history() {
    if (history_ || !ranks::is_first()) return;
    history_ = std::make_unique<History>(folder_.history(), history_bytes_);
    results_ = ResultKeeper(physics_, folder_.history());
    if (schedule_.tracing) trajectories_ = std::make_unique<History>(folder_.trajectories(), trajectory_bytes_);
}

void Run::write_history(const Diagnostics& row) {
    results_.add(row);
    if (history_) history_->append(row);
    write_trajectories();
}

void Run::write_trajectories() {
    if (!schedule_.tracing || simulation_->steps() % schedule_.tracing->steps != 0) return;
    const Particles particles = simulation_->published();
    const std::string lines = schedule_.tracing->lines(particles, physics_.gravitation(), simulation_->time());
    if (trajectories_) trajectories_->append(Tracing::columns(particles), lines);
}

void Run::write_snapshot() {
    simulation_->release_memory();
    write_debris(folder_, physics_, schedule_, *simulation_);
    std::optional<Particles> copy;
    if (physics_.eos->has_temperature()) copy = simulation_->published();
    if (schedule_.writes_quality && simulation_->particle_count() > 0)
        copy = with_quality_indicators(copy ? *copy : simulation_->particles(), physics_.box, physics_.scheme.kernel);
    const DynamicalSpacetime* const mesh = simulation_->mesh();
    const auto add_mesh = [&](const Archive& archive) {
        if (mesh != nullptr) mesh->survey().write_planes(archive.section("Mesh"));
    };
    snapshots_.write(folder_.snapshot(snapshot_count_), copy ? *copy : simulation_->particles(), simulation_->time(),
                     add_mesh);
    if (simulation_->time() >= growth_of_waves * waves_time_) write_waves();
    ++snapshot_count_;
    if (ranks::is_first()) index_.write(folder_, snapshot_count_);
    snapshot_step_ = simulation_->steps();
}

void Run::write_waves() {
    const DynamicalSpacetime* const mesh = simulation_->mesh();
    if (mesh != nullptr && ranks::is_first()) write_text_atomically(folder_.waves(), mesh->survey().waves().csv());
    waves_time_ = simulation_->time();
}

void Run::write_checkpoint() {
    if (simulation_->time() != waves_time_) write_waves();
    if (history_) history_bytes_ = history_->commit();
    if (trajectories_) trajectory_bytes_ = trajectories_->commit();
    // After falling back to the previous checkpoint, the damaged newer one must not take its place.
    const bool keeps_last = last_checkpoint_ == folder_.checkpoint();
    periastron::write_checkpoint(
        folder_.checkpoint(), parameters_, [&](const Archive& archive) { transfer(archive); },
        keeps_last ? folder_.previous_checkpoint() : std::filesystem::path{});
    last_checkpoint_ = folder_.checkpoint();
    since_checkpoint_ = {};
}

Results Run::write_summary(Standing standing) {
    standing.results = results_.results(*simulation_, simulation_->diagnostics());
    standing.watching_seconds = health_.seconds();
    standing.share_done = schedule_.share_done(simulation_->time(), simulation_->steps());
    periastron::write_summary(folder_.summary(), *simulation_, standing);
    since_summary_ = {};
    return standing.results;
}

bool Run::step_through(const Schedule& schedule, StopRequest& stop, bool is_replay) {
    Simulation& simulation = *simulation_;
    const auto is_over = [&] {
        return schedule.is_over(simulation.time(), simulation.steps()) || !simulation.ending().empty();
    };
    const auto share_done = [&] { return schedule.share_done(simulation.time(), simulation.steps()); };
    const auto save = [&] {
        if (!is_replay && !conclusion_) health_.vouch(simulation);
        write_checkpoint();
    };
    Progress progress("running", share_done());
    while (!is_over() && !stop.is_due()) {
        const double output_time = schedule.next_output(simulation.time());
        simulation.step(output_time);
        const Diagnostics row = simulation.diagnostics();
        health_.watch(simulation, row);
        if (is_over() && !is_replay) conclusion_ = health_.conclude(simulation, true);
        write_history(row);
        if (simulation.time() == output_time) write_snapshot();
        const bool is_late = since_checkpoint_.seconds() > 60 * schedule.checkpoint_minutes;
        const bool is_stale = ranks::any(is_late || since_summary_.seconds() > seconds_between_summaries);
        const bool checkpoint_is_due =
            (schedule.checkpoint_steps && simulation.steps() % *schedule.checkpoint_steps == 0) ||
            (is_stale && ranks::any(is_late));
        if (checkpoint_is_due && !is_over()) save();
        if (checkpoint_is_due || is_stale)
            write_summary({.status = "running",
                           .verdict = health_.verdict(),
                           .seconds_left = progress.seconds_left(share_done())});
        if (progress.is_due()) progress.show(share_done(), state_text(simulation));
    }
    if (is_over() && snapshot_step_ != simulation.steps()) write_snapshot();
    save();
    return is_over();
}

void Run::drop_later_output() {
    write_debris(folder_, physics_, schedule_, *simulation_);
    write_waves();
    if (!ranks::is_first()) return;
    std::uint64_t dropped = 0;
    while (std::filesystem::remove(folder_.snapshot(snapshot_count_ + dropped))) ++dropped;
    index_.write(folder_, snapshot_count_);
    if (dropped > 0) tell(fmt::format("note: {} later snapshots may have the error, and are removed", dropped));
}

void Run::fail(const SimulationError& error, StopRequest& stop) {
    // Steps repeat to the bit, so the last good state can be had again without keeping a copy of every one.
    Schedule until_failure = schedule_;
    until_failure.max_steps = ranks::least(health_.sound_steps());
    const Verdict verdict = health_.failure(error.what());
    tell("going back to save the last good state");
    restore(last_checkpoint_);
    open_history();
    step_through(until_failure, stop, true);
    drop_later_output();
    write_summary({"failed", verdict, error.what()});
    tell("verdict: " + verdict.description());
    throw SimulationError("{}. The state at {} is saved in {}", error.what(), state_text(*simulation_),
                          folder_.path().string());
}

bool Run::proceed(StopRequest& stop) {
    open_history();
    write_summary({"running", health_.verdict()});
    health_.take_as_sound(*simulation_);
    bool is_done = false;
    try {
        ranks::together([&] { is_done = step_through(schedule_, stop, false); });
    } catch (const SimulationError& error) {
        fail(error, stop);
    }
    const std::string ending(simulation_->ending());
    if (is_done && !conclusion_) conclusion_ = health_.conclude(*simulation_, false);
    const Verdict verdict = conclusion_.value_or(health_.verdict());
    const Results results = write_summary({is_done ? "done" : "stopped", verdict, ending});
    if (!ending.empty()) tell(ending);
    for (const auto& [fallback, count] : ranks::total(simulation_->ledger().fallbacks))
        tell(fmt::format("note: {} acted {} times", fallback, count));
    if (is_done) tell_unresolved(results);
    tell("verdict: " + verdict.description());
    const auto updates = static_cast<double>(simulation_->particle_updates());
    const double seconds = simulation_->stepping_seconds();
    tell(fmt::format("{} at {}: {} of stepping, {:.3g} particle-steps a second", is_done ? "done" : "stopped",
                     state_text(*simulation_), duration_text(seconds), seconds > 0 ? updates / seconds : 0));
    return is_done;
}

}  // namespace periastron
