#include <malloc.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <filesystem>
#include <new>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/parameters.hpp"
#include "cli/commands.hpp"
#include "evolve/stop_request.hpp"
#include "io/format.hpp"
#include "ranks/host.hpp"
#include "ranks/ranks.hpp"

namespace periastron::cli {
namespace {

struct PythonCommand {
    std::string name;
    std::string help;
    std::vector<std::string> flags;
};

const std::vector<PythonCommand>& python_commands() {
    static const std::vector<PythonCommand> all{
        {"plot",
         "Draw runs or snapshots",
         {"--field", "--kind", "--axis", "--width", "--range", "--scale", "--time", "--out"}},
        {"movie",
         "Make a film of runs",
         {"--field", "--kind", "--axis", "--width", "--range", "--scale", "--fps", "--out"}},
        {"report", "Write one HTML page about a run", {"--out"}}};
    return all;
}

/// Answers the shell, which puts the line in COMP_LINE. Bash also passes words.
int answer_shell(const CLI::App& app, bool is_bash) {
    Vocabulary vocabulary;
    for (const CLI::App* command : app.get_subcommands({})) {
        for (const CLI::Option* option : command->get_options()) {
            for (const std::string& name : option->get_lnames()) vocabulary[command->get_name()].push_back("--" + name);
        }
    }
    for (const PythonCommand& command : python_commands()) vocabulary[command.name] = command.flags;
    const char* line = std::getenv("COMP_LINE");
    const char* cursor = std::getenv("COMP_POINT");
    const std::size_t length = cursor == nullptr ? std::string::npos : std::strtoul(cursor, nullptr, 10);
    complete(vocabulary, std::string_view(line == nullptr ? "" : line).substr(0, length), is_bash);
    return status::done;
}

/// Runs a command, and turns its error into a message and an exit status.
int reporting(const std::function<int()>& command) {
    try {
        return command();
    } catch (const std::bad_alloc&) {
        tell("error: out of memory; `periastron check` estimates what a run needs");
        return status::simulation_failed;
    } catch (const std::exception& error) {
        tell(fmt::format("error: {}", error.what()));
        return status_of(error);
    }
}

using Command = int (*)(const Arguments&);

/// Parsing then fills the `arguments`, and sets the command that is `chosen`.
void declare_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
    const auto command = [&](const std::string& name, const std::string& help, Command function) {
        return app.add_subcommand(name, help)->callback([&chosen, function] { chosen = function; });
    };

    CLI::App* const running = command("run", "Run a parameter file or an example", run);
    CLI::App* const resuming = command("resume", "Continue a run from its checkpoint", resume);
    CLI::App* const checking =
        command("check", "Validate parameters; print them resolved, and the memory needed", check);
    CLI::App* const solving = command("star", "Print the structure of each [[star]]", star);
    CLI::Option* const curve =
        solving->add_flag("--curve", arguments.curve, "Print the mass-radius curve of their matter instead");
    solving
        ->add_flag("--structure", arguments.structure,
                   "Print their profiles instead, in the form that star.profile reads")
        ->excludes(curve);
    CLI::App* const tabling = command("table", "Write the built-in nuclear model as a table", table);
    command("examples", "List the examples, or print one", list_examples)->add_option("NAME", arguments.target);
    command("parameters", "Print the reference of all parameters", list_parameters);
    command("fields", "Print the reference of the particles' fields in files", list_fields);
    command("info", "Describe a run as it stands, a snapshot, a checkpoint or a file of particles", info)
        ->add_option("FILE", arguments.target, "A file, or a run's folder")
        ->required();
    CLI::App* const converting = command("convert", "Write particles in another format", convert);
    converting->add_option("IN", arguments.target, "A file in any format that can be read")->required();
    converting->add_option("OUT", arguments.out, "Ends in .hdf5 for a snapshot, .csv, or .ascii for splash")
        ->required();
    for (CLI::App* each : {converting, tabling})
        each->add_flag("--overwrite", arguments.overwrite, "Replace OUT if it exists");
    CLI::App* const verifying = command("verify", "Compare with exact and published results", verify);
    CLI::App* const benching = command("bench", "Measure speed and memory", bench);
    for (const PythonCommand& each : python_commands())
        app.add_subcommand(each.name, each.help + " (needs the Python package)");

    for (CLI::App* each : {running, checking, solving, tabling})
        each->add_option("FILE", arguments.target, "A TOML file, or an example's name")->required();
    tabling->add_option("OUT", arguments.out, "In the HDF5 layout of stellarcollapse.org")->required();
    tabling->add_option("--nodes", arguments.nodes, "In a decade of density; 20 by default")->check(CLI::Range(1, 60));
    resuming->add_option("DIR", arguments.target, "The run's folder")->required();
    running->add_option("--out", arguments.out, "The run's folder; by default named after FILE");
    running->add_flag("--overwrite", arguments.overwrite, "Replace the results that are in that folder");
    verifying->add_option("--out", arguments.out, "A folder for the snapshots and tables behind the figures");
    verifying->add_flag("--full", arguments.full, "Run at the resolution of the manual's figures");
    for (CLI::App* each : {running, resuming, checking, solving, tabling, benching}) {
        const auto change = [&](const std::string& flag, const std::string& help, auto assignment_of) {
            const auto add = [&arguments, assignment_of](const std::string& word) {
                arguments.assignments.push_back(assignment_of(word));
            };
            return each->add_option_function<std::string>(flag, add, help)->trigger_on_parse();
        };
        change("--set", "Change a parameter", std::identity{})->type_name("KEY=VALUE");
        change("--unset", "Remove a parameter, or a whole section", Parameters::removal_of)->type_name("KEY");
    }
    for (CLI::App* each : {running, resuming}) {
        each->add_option("--wall-limit", arguments.wall_limit,
                         "Stop with a checkpoint before this time: 23h, 90m or 01:30:00");
    }
    for (CLI::App* each : {verifying, benching}) each->add_option("NAME", arguments.names, "The cases; by default all");
    for (CLI::App* each : {solving, verifying, benching}) each->add_flag("--json", arguments.json, "Print JSON");
    for (CLI::App* each : {running, resuming, verifying, benching}) {
        each->add_option("--threads", arguments.threads,
                         "Of each rank; by default OMP_NUM_THREADS, or its share of the cores")
            ->check(CLI::Range(1, 4096));
    }
}

int dispatch(int count, char** words) {
    const std::string_view first = count > 1 ? words[1] : "";
    if (std::ranges::count(python_commands(), first, &PythonCommand::name) > 0)
        hand_to_python({words + 1, words + count});

    CLI::App app("Periastron: smoothed particle hydrodynamics for merging compact objects.", "periastron");
    app.set_version_flag("--version", "Periastron " + program_version());
    app.require_subcommand(1);
    Arguments arguments;
    Command chosen = nullptr;
    declare_commands(app, arguments, chosen);
    if (first == "--complete") return answer_shell(app, count > 2);
    try {
        app.parse(count, words);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? status::done : status::bad_input;
    }
    if (chosen == run || chosen == resume) StopRequest::catch_signals();
    const bool is_collective = chosen == run || chosen == resume || chosen == check || chosen == bench;
    const ranks::Membership membership(is_collective ? ranks::connect() : nullptr);
    // The error is told before the ranks part, since a launcher ends them all as soon as one has failed.
    return reporting([&] {
        int exit_status = status::done;
        ranks::together([&] {
            ranks::choose_threads(arguments.threads);
            exit_status = chosen(arguments);
        });
        return exit_status;
    });
}

}  // namespace
}  // namespace periastron::cli

int main(int count, char** words) {
    using namespace periastron;
    // A fixed threshold makes the allocator hand large arrays back to the system when they are freed.
    mallopt(M_MMAP_THRESHOLD, 256 * 1024);
    return cli::reporting([&] { return cli::dispatch(count, words); });
}
