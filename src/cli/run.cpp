/// `run`, `resume` and `check`.
#include "evolve/run.hpp"

#include <omp.h>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/wall_limit.hpp"
#include "evolve/summary.hpp"
#include "io/checkpoint.hpp"
#include "setup/examples.hpp"
#include "setup/problem.hpp"

namespace periastron::cli {
namespace {

namespace fs = std::filesystem;

struct SetupStopped : std::exception {};

/// Saves the set-up in the run's folder, so that a long relaxation survives a stop.
class FolderWorkshop final : public Workshop {
public:
    FolderWorkshop(const RunFolder& folder, const Configuration& configuration, StopRequest& stop)
        : folder_(folder), configuration_(configuration), stop_(stop) {}

    bool restore(const std::string& part, Simulation& simulation) override {
        if (!fs::exists(folder_.setup_checkpoint(part))) return false;
        read_checkpoint(folder_.setup_checkpoint(part), [&](const Archive& archive) { simulation.transfer(archive); });
        return true;
    }

    void pause(const std::string& part, Simulation& simulation, bool is_finished) override {
        const bool stops = !is_finished && stop_.is_due();
        if (!stops && !is_finished && since_saved_.seconds() < 60 * configuration_.schedule.checkpoint_minutes) return;
        write_checkpoint(folder_.setup_checkpoint(part), configuration_.parameters.resolved_toml(),
                         [&](const Archive& archive) { simulation.transfer(archive); });
        since_saved_ = {};
        if (!stops) return;
        write_summary(folder_.summary(), simulation, "stopped", "during the set-up of " + part);
        throw SetupStopped();
    }

private:
    const RunFolder& folder_;
    const Configuration& configuration_;
    StopRequest& stop_;
    Stopwatch since_saved_;
};

Configuration read_runnable(Parameters parameters) {
    Configuration configuration = Configuration::read(std::move(parameters));
    configuration.parameters.get(parameter::time_end);
    return configuration;
}

void require_memory(const Configuration& configuration) {
    const std::size_t count = configuration.recipe.count();
    const double needed = configuration.physics.bytes_needed(count);
    const auto available = static_cast<double>(available_memory_bytes());
    if (needed <= available) return;
    throw InputError("{} particles need about {:.3g} GB of memory, and there are {:.3g} GB; use fewer", count,
                     needed / 1e9, available / 1e9);
}

/// The particles of an input file. Reading it is the last thing that can find bad input, so it precedes all writing.
std::optional<Particles> read_input(const Configuration& configuration) {
    if (configuration.recipe.input.empty()) return std::nullopt;
    Workshop workshop;
    return configuration.recipe.make(workshop);
}

int report_stop(const RunFolder& folder) {
    tell(fmt::format("stopped by {}; continue with: periastron resume {}", StopRequest::reason(),
                     folder.path().string()));
    return status::stopped;
}

int finish(Run& run, const RunFolder& folder, StopRequest& stop) {
    tell(fmt::format("{} particles on {} threads, writing to {}", run.simulation().particles().size(),
                     omp_get_max_threads(), folder.path().string()));
    return run.proceed(stop) ? status::done : report_stop(folder);
}

int start(const Configuration& configuration, std::optional<Particles> particles, const RunFolder& folder,
          StopRequest& stop) {
    write_text_atomically(folder.parameters(), configuration.parameters.resolved_toml());
    try {
        FolderWorkshop workshop(folder, configuration, stop);
        if (!particles) particles = configuration.recipe.make(workshop);
    } catch (const SetupStopped&) {
        return report_stop(folder);
    }
    Run run(folder, configuration.physics, configuration.schedule, configuration.parameters);
    run.start(std::move(*particles));
    return finish(run, folder, stop);
}

void require_free(const RunFolder& folder, const Configuration& configuration, const Arguments& arguments) {
    for (const fs::path& result : folder.results()) {
        if (!arguments.overwrite) {
            throw InputError(
                "{} already holds a run; continue it with `periastron resume`, choose another --out, or add "
                "--overwrite",
                folder.path().string());
        }
        if (fs::exists(configuration.recipe.input) && fs::equivalent(result, configuration.recipe.input)) {
            throw InputError("--overwrite would delete the input {}; choose another --out", result.string());
        }
    }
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
            throw InputError(
                "{} cannot change from {} to {} in the middle of a run; to change it, start a new run from a "
                "snapshot with problem.name = \"file\"",
                key, value(before), value(after));
        }
        tell(fmt::format("{} changes from {} to {}", key, value(before), value(after)));
    }
}

/// The folder's parameter file with the command's changes, checked against the parameters of a checkpoint.
Configuration configuration_to_resume(const RunFolder& folder, const std::string& saved, const Arguments& arguments) {
    const Parameters before(saved, "the checkpoint's parameters", folder.path());
    Parameters parameters = fs::exists(folder.parameters()) ? Parameters::from_file(folder.parameters()) : before;
    for (const std::string& assignment : arguments.assignments) parameters.assign(assignment);
    Configuration configuration = read_runnable(std::move(parameters));
    compare_parameters(configuration.parameters, Configuration::read(before).parameters);
    return configuration;
}

}  // namespace

int run(const Arguments& arguments) {
    StopRequest stop(parse_wall_limit(arguments.wall_limit));
    StopRequest::catch_signals();
    const Configuration configuration = read_runnable(load_parameters(arguments.target, arguments.assignments));
    RunFolder folder(arguments.out.empty() ? fs::path(arguments.target).stem() : fs::path(arguments.out));
    require_memory(configuration);
    require_free(folder, configuration, arguments);
    std::optional<Particles> particles = read_input(configuration);

    folder.lock();
    require_free(folder, configuration, arguments);  // another job may have been quicker
    folder.remove_results();
    return start(configuration, std::move(particles), folder, stop);
}

int resume(const Arguments& arguments) {
    StopRequest stop(parse_wall_limit(arguments.wall_limit));
    StopRequest::catch_signals();
    RunFolder folder(arguments.target);
    if (!fs::is_directory(folder.path()) || folder.results().empty()) {
        throw InputError("{} is not the folder of a run; give the folder that has its checkpoint",
                         folder.path().string());
    }
    folder.lock();

    bool has_checkpoint = false;
    for (const fs::path& checkpoint : {folder.checkpoint(), folder.previous_checkpoint()}) {
        if (!fs::exists(checkpoint)) continue;
        has_checkpoint = true;
        std::optional<Configuration> configuration;
        std::optional<Run> run;
        try {
            configuration = configuration_to_resume(folder, checkpoint_parameters(checkpoint), arguments);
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
        write_text_atomically(folder.parameters(), configuration->parameters.resolved_toml());
        return finish(*run, folder, stop);
    }
    if (has_checkpoint)
        throw StorageError("no checkpoint in {} can be read; start a new run from its last snapshot",
                           folder.path().string());
    if (fs::exists(folder.snapshot(1))) {
        throw InputError("{} has results but no checkpoint; start a new run from its last snapshot",
                         folder.path().string());
    }

    // The run ended before its first checkpoint, so its set-up goes on.
    const Configuration configuration = configuration_to_resume(folder, read_text_file(folder.parameters()), arguments);
    return start(configuration, read_input(configuration), folder, stop);
}

int check(const Arguments& arguments) {
    const Configuration configuration = Configuration::read(load_parameters(arguments.target, arguments.assignments));
    const std::size_t count = configuration.recipe.count();
    read_input(configuration);
    fmt::print("{}\n# {} particles, about {:.0f} MB of memory\n", configuration.parameters.resolved_toml(), count,
               configuration.physics.bytes_needed(count) / 1e6);
    if (!configuration.schedule.end) tell("note: time.end is needed to run");
    return status::done;
}

}  // namespace periastron::cli
