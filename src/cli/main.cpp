#include <malloc.h>
#include <omp.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <filesystem>
#include <new>

#include "base/console.hpp"
#include "base/error.hpp"
#include "cli/commands.hpp"
#include "io/format.hpp"

namespace periastron::cli {
namespace {

int dispatch(int count, char** words) {
    if (count > 1 && std::string_view(words[1]) == "plot") hand_to_python({words + 1, words + count});

    CLI::App app("Periastron: smoothed particle hydrodynamics for merging compact objects.", "periastron");
    app.set_version_flag("--version", "Periastron " + program_version());
    app.require_subcommand(1);
    Arguments arguments;
    int (*chosen)(const Arguments&) = nullptr;
    const auto command = [&](const std::string& name, const std::string& help, int (*function)(const Arguments&)) {
        return app.add_subcommand(name, help)->callback([&chosen, function] { chosen = function; });
    };

    CLI::App* const running = command("run", "Run a parameter file or an example", run);
    CLI::App* const resuming = command("resume", "Continue a run from its checkpoint", resume);
    CLI::App* const checking =
        command("check", "Validate parameters; print them resolved, and the memory needed", check);
    command("examples", "List the examples, or print one", list_examples)->add_option("NAME", arguments.target);
    command("parameters", "Print the reference of all parameters", list_parameters);
    command("info", "Describe a snapshot, a checkpoint or a file of particles", info)
        ->add_option("FILE", arguments.target)
        ->required();
    CLI::App* const verifying = command("verify", "Compare with exact and published results", verify);
    CLI::App* const benching = command("bench", "Measure speed and memory", bench);
    app.add_subcommand("plot", "Draw a run's density and strain (needs the Python package)");

    for (CLI::App* each : {running, checking})
        each->add_option("FILE", arguments.target, "A TOML file, or an example's name")->required();
    resuming->add_option("DIR", arguments.target, "The run's folder")->required();
    running->add_option("--out", arguments.out, "The run's folder; by default named after FILE");
    running->add_flag("--overwrite", arguments.overwrite, "Replace the results that are in that folder");
    verifying->add_option("--out", arguments.out, "A folder for the snapshots and tables behind the figures");
    verifying->add_flag("--full", arguments.full, "Run at the resolution of the manual's figures");
    for (CLI::App* each : {running, resuming, checking, benching}) {
        each->add_option("--set", arguments.assignments, "Change a parameter")
            ->type_name("KEY=VALUE")
            ->allow_extra_args(false);
    }
    for (CLI::App* each : {running, resuming}) {
        each->add_option("--wall-limit", arguments.wall_limit,
                         "Stop with a checkpoint before this time: 23h, 90m or 01:30:00");
    }
    for (CLI::App* each : {verifying, benching}) {
        each->add_option("NAME", arguments.names, "The cases; by default all");
        each->add_flag("--json", arguments.json, "Print JSON");
    }
    for (CLI::App* each : {running, resuming, verifying, benching}) {
        each->add_option("--threads", arguments.threads, "By default OMP_NUM_THREADS, or all cores")
            ->check(CLI::Range(1, 4096));
    }

    try {
        app.parse(count, words);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? status::done : status::bad_input;
    }
    if (arguments.threads > 0) omp_set_num_threads(arguments.threads);
    return chosen(arguments);
}

int fail(std::string_view message, int exit_status) {
    tell(fmt::format("error: {}", message));
    return exit_status;
}

}  // namespace
}  // namespace periastron::cli

int main(int count, char** words) {
    using namespace periastron;
    namespace status = cli::status;
    // A fixed threshold makes the allocator hand large arrays back to the system when they are freed.
    mallopt(M_MMAP_THRESHOLD, 256 * 1024);
    try {
        return cli::dispatch(count, words);
    } catch (const InputError& error) {
        return cli::fail(error.what(), status::bad_input);
    } catch (const StorageError& error) {
        return cli::fail(error.what(), status::storage_failed);
    } catch (const std::filesystem::filesystem_error& error) {
        return cli::fail(error.what(), status::storage_failed);
    } catch (const std::bad_alloc&) {
        return cli::fail("out of memory; `periastron check` estimates what a run needs", status::simulation_failed);
    } catch (const std::exception& error) {
        return cli::fail(error.what(), status::simulation_failed);
    }
}
