/// `run`, `resume` and `check`.
#include "api/job.hpp"
#include "base/console.hpp"
#include "base/error.hpp"
#include "base/findings.hpp"
#include "cli/commands.hpp"
#include "cli/wall_limit.hpp"
#include "setup/examples.hpp"

namespace periastron::cli {

int run(const Arguments& arguments) {
    StopRequest stop(parse_wall_limit(arguments.wall_limit));
    const std::string out =
        arguments.out.empty() ? std::filesystem::path(arguments.target).stem().string() : arguments.out;
    const bool is_done =
        start_job(load_parameters(arguments.target, arguments.assignments), out, arguments.overwrite, stop);
    return is_done ? status::done : status::stopped;
}

int resume(const Arguments& arguments) {
    StopRequest stop(parse_wall_limit(arguments.wall_limit));
    return resume_job(arguments.target, arguments.assignments, stop) ? status::done : status::stopped;
}

int check(const Arguments& arguments) {
    const Findings findings;
    const Configuration configuration = Configuration::read(load_parameters(arguments.target, arguments.assignments));
    const std::size_t count = configuration.recipe.count();
    read_input(configuration);
    ranks::wait_for_all();
    if (!ranks::is_first()) return status::done;
    fmt::print("{}\n# {} particles, about {:.0f} MB of memory\n", configuration.parameters.resolved_toml(), count,
               configuration.physics.bytes_needed(count) / 1e6);
    if (const std::optional<MeshSettings>& mesh = configuration.physics.mesh)
        fmt::print("# and a mesh of {} levels, about {:.0f} MB more\n", mesh->nesting.levels,
                   mesh->bytes_needed() / 1e6);
    if (!configuration.schedule.end) tell("note: time.end is needed to run");
    return status::done;
}

}  // namespace periastron::cli
