#include "evolve/run.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "evolve/debris.hpp"
#include "evolve/summary.hpp"
#include "hydro/survey.hpp"
#include "io/checkpoint.hpp"
#include "spacetime/dynamical_spacetime.hpp"

namespace periastron {

Run::Run(const RunFolder& folder, const Physics& physics, const Schedule& schedule, const Parameters& parameters)
    : folder_(folder),
      physics_(physics),
      schedule_(schedule),
      parameters_(parameters.resolved_toml()),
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
    open_history();
    write_history();
    write_snapshot();
    write_checkpoint();
}

void Run::restore(const std::filesystem::path& checkpoint) {
    history_.reset();
    trajectories_.reset();
    simulation_.reset();
    simulation_ = std::make_unique<Simulation>(physics_);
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
}

void Run::open_history() {
    if (history_ || !ranks::is_first()) return;
    history_ = std::make_unique<History>(folder_.history(), history_bytes_);
    if (schedule_.tracing) trajectories_ = std::make_unique<History>(folder_.trajectories(), trajectory_bytes_);
}

void Run::write_history() {
    const Diagnostics row = simulation_->diagnostics();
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
    if (mesh != nullptr && ranks::is_first()) write_text_atomically(folder_.waves(), mesh->survey().waves().csv());
    ++snapshot_count_;
    if (ranks::is_first()) index_.write(folder_, snapshot_count_);
    snapshot_step_ = simulation_->steps();
}

void Run::write_checkpoint() {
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

std::string Run::state_text() const {
    const double time = simulation_->time();
    const double seconds = time * physics_.units.time;
    std::string when = fmt::format("{:.4g}", time);
    if (physics_.units.is_physical())
        when = seconds < 1 ? fmt::format("{:.4g} ms", 1e3 * seconds) : fmt::format("{:.4g} s", seconds);
    return fmt::format("t = {}, step {}", when, simulation_->steps());
}

bool Run::step_through(const Schedule& schedule, StopRequest& stop) {
    Simulation& simulation = *simulation_;
    open_history();
    const auto is_over = [&] {
        return schedule.is_over(simulation.time(), simulation.steps()) || !simulation.ending().empty();
    };
    Progress progress("running", schedule.share_done(simulation.time(), simulation.steps()));
    while (!is_over() && !stop.is_due()) {
        const double output_time = schedule.next_output(simulation.time());
        simulation.step(output_time);
        write_history();
        if (simulation.time() == output_time) write_snapshot();
        const bool checkpoint_is_due =
            (schedule.checkpoint_steps && simulation.steps() % *schedule.checkpoint_steps == 0) ||
            ranks::any(since_checkpoint_.seconds() > 60 * schedule.checkpoint_minutes);
        if (checkpoint_is_due && !is_over()) {
            write_checkpoint();
            write_summary(folder_.summary(), simulation, "running");
        }
        if (progress.is_due()) progress.show(schedule.share_done(simulation.time(), simulation.steps()), state_text());
    }
    if (is_over() && snapshot_step_ != simulation.steps()) write_snapshot();
    write_checkpoint();
    return is_over();
}

bool Run::proceed(StopRequest& stop) {
    write_summary(folder_.summary(), *simulation_, "running");
    bool is_done = false;
    try {
        ranks::together([&] { is_done = step_through(schedule_, stop); });
    } catch (const SimulationError& error) {
        // Steps repeat to the bit, so the last good state can be had again without keeping a copy of every one.
        Schedule until_failure = schedule_;
        until_failure.max_steps = ranks::least(simulation_->steps());
        tell(fmt::format("{}; going back to save the last good state", error.what()));
        restore(last_checkpoint_);
        step_through(until_failure, stop);
        write_summary(folder_.summary(), *simulation_, "failed", error.what());
        throw SimulationError("{}. The state at {} is saved in {}", error.what(), state_text(),
                              folder_.path().string());
    }
    const std::string ending(simulation_->ending());
    write_summary(folder_.summary(), *simulation_, is_done ? "done" : "stopped", ending);
    if (!ending.empty()) tell(ending);
    for (const auto& [fallback, count] : ranks::total(simulation_->ledger().fallbacks))
        tell(fmt::format("note: {} acted {} times", fallback, count));
    const auto updates = static_cast<double>(simulation_->particle_updates());
    const double seconds = simulation_->stepping_seconds();
    tell(fmt::format("{} at {}: {} of stepping, {:.3g} particle-steps a second", is_done ? "done" : "stopped",
                     state_text(), duration_text(seconds), seconds > 0 ? updates / seconds : 0));
    return is_done;
}

}  // namespace periastron
