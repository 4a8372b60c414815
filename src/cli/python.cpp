/// Finding the Python package that draws the pictures.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "base/error.hpp"
#include "cli/commands.hpp"

namespace periastron::cli {
namespace {

std::vector<char*> argument_vector(std::vector<std::string>& words) {
    std::vector<char*> pointers;
    pointers.reserve(words.size() + 1);
    for (std::string& word : words) pointers.push_back(word.data());
    pointers.push_back(nullptr);
    return pointers;
}

bool has_package(const std::string& python) {
    // A mere folder of that name, such as a checkout, has no origin.
    std::vector<std::string> words{
        python, "-c", "import importlib.util as u, sys; s = u.find_spec('periastron'); sys.exit(not (s and s.origin))"};
    pid_t child = 0;
    int outcome = 1;
    if (posix_spawnp(&child, python.c_str(), nullptr, nullptr, argument_vector(words).data(), environ) != 0)
        return false;
    return waitpid(child, &outcome, 0) == child && outcome == 0;
}

std::vector<std::string> interpreters() {
    if (const char* chosen = std::getenv("PERIASTRON_PYTHON")) return {chosen};
    const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    // A wheel puts the command beside its interpreter, and a checkout has one in .venv.
    return {folder / "python3", folder.parent_path() / ".venv" / "bin" / "python", "python3"};
}

}  // namespace

void hand_to_python(const std::vector<std::string>& words) {
    for (const std::string& python : interpreters()) {
        if (!has_package(python)) continue;
        std::vector<std::string> command{python, "-m", "periastron"};
        command.insert(command.end(), words.begin(), words.end());
        execvp(python.c_str(), argument_vector(command).data());
    }
    throw InputError(
        "`periastron {}` needs the Python package. Install it with `make python` or `pip install .` in the "
        "source folder, or set PERIASTRON_PYTHON to an interpreter that has it",
        words.front());
}

}  // namespace periastron::cli
