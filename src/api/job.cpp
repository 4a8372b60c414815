#include "api/job.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/findings.hpp"
#include "base/memory.hpp"
#include "base/text.hpp"
#include "evolve/run.hpp"
#include "evolve/summary.hpp"
#include "io/checkpoint.hpp"
#include "ranks/host.hpp"

namespace periastron {
namespace {

namespace fs = std::filesystem;

struct SetupStopped : std::exception {};
struct SetupDamaged : std::exception {};

/// The first rank looks for all, since the others may see a shared disk late.
bool is_there(const fs::path& path) {
    return ranks::from_first([&] { return fs::exists(path); });
}

/// Only the first rank changes the folder, and the others wait for it.
void on_first_rank(const std::function<void()>& work) {
    if (ranks::is_first()) work();
    ranks::wait_for_all();
}

void write_parameters(const RunFolder& folder, const Configuration& configuration) {
    on_first_rank([&] { write_text_atomically(folder.parameters(), configuration.parameters.resolved_toml()); });
}

[[noreturn]] void refuse_change(std::string_view key, std::string_view before, std::string_view after,
                                std::string_view advice) {
    throw InputError("{} cannot change from {} to {} in the middle of a run; {}", key, before, after, advice);
}

/// A snapshot lacks the mesh.
std::string new_run_advice(bool has_mesh) {
    return has_mesh ? "start the run anew" : R"(start a new run from a snapshot with problem.name = "file")";
}

/// Refuses every difference from the saved parameters that would make the saved state wrong, and logs the others.
void compare_parameters(const Parameters& now, const Parameters& saved) {
    const auto before = saved.resolved();
    const auto after = now.resolved();
    auto all = before;
    all.insert(after.begin(), after.end());
    for (const auto& entry : all) {
        const std::string& key = entry.first;
        const auto value = [&](const auto& of) { return of.contains(key) ? of.at(key) : "unset"; };
        if (value(before) == value(after)) continue;
        if (!Parameters::declaration(key).free_on_resume) {
            refuse_change(key, value(before), value(after),
                          "to change it, " + new_run_advice(before.contains("mesh.cells")));
        }
        tell(fmt::format("{} changes from {} to {}", key, value(before), value(after)));
    }
}

/// A run stores every key that it reads. One that it lacks is newer than the run, and gets the value that held before.
Parameters as_stored(Parameters parameters) {
    parameters.suggest(R"(eos.below_table = "floor")");
    parameters.suggest("problem.point_masses = false");
    parameters.suggest("health.stop_when_broken = false");
    parameters.suggest(R"(hydro = {compression = "force", virial_correction = false})");
    parameters.suggest("mesh.outer_levels = 0");
    parameters.suggest(R"(gravity.radiation_flux = "quadrupole")");
    parameters.mark_as_stored();
    return parameters;
}

Parameters parameters_of_checkpoint(const std::string& text, const RunFolder& folder) {
    return as_stored({text, "the checkpoint's parameters", folder.path()});
}

/// An input file may have moved, as from one cluster to another, if it has kept its name.
void follow_moved_files(const Parameters& now, Parameters& saved) {
    const auto name_of = [](const fs::path& path) { return (path / "").parent_path().filename(); };
    for (const auto& [key, path] : now.paths()) {
        const fs::path before = saved.replace_path(key, path);
        if (before.empty() || before == path) continue;
        if (name_of(before) != name_of(path))
            refuse_change(key, before.string(), path.string(), "the file may move, but must keep its name");
        tell(fmt::format("{} has moved from {} to {}", key, before.string(), path.string()));
    }
}

void compare_with_checkpoint(const Parameters& now, const std::string& text, const RunFolder& folder) {
    if (now.resolved_toml() == text) return;  // resolving the saved ones would solve their stars again
    Parameters saved = parameters_of_checkpoint(text, folder);
    follow_moved_files(now, saved);
    compare_parameters(now, Configuration::read(std::move(saved)).parameters);
}

/// Saves the set-up in the run's folder, so that a long relaxation survives a stop.
class FolderWorkshop final : public Workshop {
public:
    FolderWorkshop(const RunFolder& folder, const Configuration& configuration, StopRequest& stop)
        : folder_(folder), configuration_(configuration), stop_(stop) {}

    void poll() override {
        if (stop_.is_due()) throw SetupStopped();
    }

    bool restore(const std::string& part, Simulation& simulation) override {
        return reuse(folder_.setup_checkpoint(part), [&](const fs::path& path) {
            compare_with_checkpoint(configuration_.parameters, checkpoint_parameters(path), folder_);
            read_checkpoint(path, [&](const Archive& archive) { simulation.transfer(archive); });
        });
    }

    bool reuse(const fs::path& path, const std::function<void(const fs::path&)>& read) override {
        if (!is_there(path)) return false;
        try {
            ranks::together([&] { read(path); });
            return true;
        } catch (const StorageError& error) {
            tell(fmt::format("warning: {}; that part of the set-up is done again", error.what()));
            on_first_rank([&] { fs::remove(path); });
            throw SetupDamaged();  // what has been read into is spoilt
        }
    }

    void pause(const std::string& part, Simulation& simulation, bool is_finished) override {
        const bool stops = !is_finished && stop_.is_due();
        if (!stops && !is_finished &&
            !ranks::any(since_saved_.seconds() >= 60 * configuration_.schedule.checkpoint_minutes))
            return;
        write_checkpoint(folder_.setup_checkpoint(part), configuration_.parameters.resolved_toml(),
                         [&](const Archive& archive) { simulation.transfer(archive); });
        since_saved_ = {};
        if (!stops) return;
        write_summary(folder_.summary(), simulation, {"stopped", {Findings::so_far()}, "during the set-up of " + part});
        throw SetupStopped();
    }

    [[nodiscard]] fs::path initial_data() const override { return folder_.initial_data(); }

private:
    const RunFolder& folder_;
    const Configuration& configuration_;
    StopRequest& stop_;
    Stopwatch since_saved_;
};

Configuration read_runnable(Parameters parameters, const std::function<void(const Physics&)>& preview = {}) {
    Configuration configuration = Configuration::read(std::move(parameters), preview);
    configuration.parameters.get(parameter::time_end);
    return configuration;
}

/// Reading all parameters computes tables and solves stars, which is not worth waiting for if the particles cannot fit.
Configuration read_affordable(Parameters parameters) {
    if (!parameters.is_given(parameter::problem_particles)) return read_runnable(std::move(parameters));
    // A copy is asked, since the key must still be refused if the problem has no use for it.
    const std::int64_t count = Parameters(parameters).get(parameter::problem_particles);
    const std::size_t own = (count + ranks::count() - 1) / ranks::count();
    const std::string claim = fmt::format("problem.particles = {} is too many", count);
    constexpr double least_bytes = 300;
    require_memory(least_bytes * static_cast<double>(own), claim + " even for the leanest scheme");
    return read_runnable(std::move(parameters),
                         [&](const Physics& physics) { require_memory(physics.bytes_needed(own), claim); });
}

bool report_stop(const RunFolder& folder, const StopRequest& stop) {
    tell(fmt::format("stopped by {}; continue with: periastron resume {}", stop.reason(), shell_word(folder.path())));
    return false;
}

bool finish(Run& run, const RunFolder& folder, StopRequest& stop) {
    if (ranks::is_first()) {
        folder.remove_setup_checkpoints();
        folder.remove_results_aside();
    }
    tell(fmt::format("{} particles on {}, writing to {}", run.simulation().particle_count(), ranks::workers_text(),
                     folder.path().string()));
    return run.proceed(stop) || report_stop(folder, stop);
}

/// Sets a run up and writes its first state. False if it is stopped before that.
bool begin(const Configuration& configuration, std::optional<Particles> particles, const RunFolder& folder,
           StopRequest& stop, std::optional<Run>& run) {
    write_parameters(folder, configuration);
    while (!particles) {
        try {
            FolderWorkshop workshop(folder, configuration, stop);
            particles = configuration.recipe.make(workshop);
        } catch (const SetupStopped&) {
            return false;
        } catch (const SetupDamaged&) {
            continue;
        }
    }
    run.emplace(folder, configuration.physics, configuration.schedule, configuration.parameters)
        .start(std::move(*particles), configuration.recipe.beginning.get());
    return true;
}

/// The same, and on to its end. If the set-up fails, a run that was set aside comes back. Nor does bad input leave a
/// new one.
bool start(const Configuration& configuration, std::optional<Particles> particles, RunFolder& folder, StopRequest& stop,
           bool is_new) {
    std::optional<Run> run;
    bool has_begun = false;
    try {
        ranks::together([&] { has_begun = begin(configuration, std::move(particles), folder, stop, run); });
    } catch (const std::exception& error) {
        if (ranks::is_first() && (folder.has_results_aside() || (is_new && status_of(error) == status::bad_input)))
            folder.take_back();
        throw;
    }
    return has_begun ? finish(*run, folder, stop) : report_stop(folder, stop);
}

void require_free(const RunFolder& folder, const Parameters& parameters, bool overwrite) {
    if (!overwrite && (!folder.results().empty() || folder.has_results_aside())) {
        throw InputError(
            "{} already holds a run; continue it with `periastron resume`, choose another --out, or add --overwrite",
            folder.path().string());
    }
    std::vector<fs::path> inputs;
    for (const auto& [key, path] : parameters.paths()) inputs.push_back(path);
    // A run's own parameter file is replaced by one that says the same, but a file that someone wrote would be lost.
    if (!fs::exists(folder.summary()) && !fs::exists(folder.checkpoint())) inputs.push_back(parameters.file());
    for (const fs::path& output : folder.output()) {
        for (const fs::path& input : inputs) {
            if (std::error_code absent; fs::equivalent(output, input, absent))
                throw InputError("--overwrite would delete the input {}; choose another --out", output.string());
        }
    }
}

/// The folder's parameter file with the command's changes, checked against the parameters of a checkpoint.
Configuration configuration_to_resume(const RunFolder& folder, const std::string& saved,
                                      const std::vector<std::string>& assignments) {
    Parameters parameters = is_there(folder.parameters()) ? as_stored(Parameters::from_file(folder.parameters()))
                                                          : parameters_of_checkpoint(saved, folder);
    for (const std::string& assignment : assignments) parameters.assign(assignment);
    Configuration configuration = read_runnable(std::move(parameters));
    compare_with_checkpoint(configuration.parameters, saved, folder);
    return configuration;
}

}  // namespace

std::optional<Particles> read_input(const Configuration& configuration) {
    if (configuration.recipe.input.empty() || configuration.recipe.beginning) return std::nullopt;
    Workshop workshop;
    return configuration.recipe.make(workshop);
}

bool start_job(Parameters parameters, const fs::path& out, bool overwrite, StopRequest& stop) {
    const Findings findings;
    const Configuration configuration = read_affordable(std::move(parameters));
    RunFolder folder(out);
    configuration.require_memory();
    on_first_rank([&] { require_free(folder, configuration.parameters, overwrite); });
    std::optional<Particles> particles = read_input(configuration);

    ranks::wait_for_all();  // until every rank has found its input good
    on_first_rank([&] {
        folder.lock();
        require_free(folder, configuration.parameters, overwrite);  // another job may have been quicker
        folder.set_results_aside();
    });
    return start(configuration, std::move(particles), folder, stop, true);
}

void require_same_run(Parameters parameters, const fs::path& path) {
    compare_parameters(Configuration::read(std::move(parameters)).parameters,
                       Configuration::read(as_stored(Parameters::from_file(RunFolder(path).parameters()))).parameters);
}

bool resume_job(const fs::path& path, const std::vector<std::string>& assignments, StopRequest& stop) {
    const Findings findings;
    RunFolder folder(path);
    on_first_rank([&] {
        if (!fs::is_directory(folder.path()) || folder.results().empty()) {
            throw InputError("{} is not the folder of a run; give the folder that has its checkpoint",
                             folder.path().string());
        }
        folder.lock();
    });

    bool has_checkpoint = false;
    for (const fs::path& checkpoint : {folder.checkpoint(), folder.previous_checkpoint()}) {
        if (!is_there(checkpoint)) continue;
        has_checkpoint = true;
        std::optional<Configuration> configuration;
        std::optional<Run> run;
        try {
            ranks::together([&] {
                configuration = configuration_to_resume(folder, checkpoint_parameters(checkpoint), assignments);
            });
            run.emplace(folder, configuration->physics, configuration->schedule, configuration->parameters)
                .restore(checkpoint);
        } catch (const StorageError& error) {
            tell(fmt::format("warning: {}", error.what()));
            continue;
        }
        if (configuration->schedule.end < run->simulation().time()) {
            configuration->parameters.refuse(
                parameter::time_end,
                fmt::format("is before the checkpoint's time, {:g}; raise it", run->simulation().time()));
        }
        tell(fmt::format("resuming from {} at step {}", checkpoint.string(), run->simulation().steps()));
        write_parameters(folder, *configuration);
        configuration->recipe = {};  // it may hold the input's data
        return finish(*run, folder, stop);
    }
    constexpr std::string_view from_snapshot =
        "start a new run from its last snapshot, unless its spacetime is on a mesh";
    if (has_checkpoint)
        throw StorageError("no checkpoint in {} can be read; {}", folder.path().string(), from_snapshot);
    if (is_there(folder.snapshot(1))) {
        throw InputError("{} has results but no checkpoint; {}", folder.path().string(), from_snapshot);
    }

    // The run ended before its first checkpoint, so its set-up goes on.
    const Configuration configuration =
        configuration_to_resume(folder, read_text_file(folder.parameters()), assignments);
    return start(configuration, read_input(configuration), folder, stop, false);
}

}  // namespace periastron
