#include "base/memory.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "base/error.hpp"

namespace periastron {

std::uint64_t peak_memory_bytes() {
    // getrusage would also count the process that this one was forked from.
    std::ifstream status("/proc/self/status");
    std::uint64_t kilobytes = 0;
    for (std::string word; status >> word;) {
        if (word == "VmHWM:" && status >> kilobytes) break;
    }
    return 1024 * kilobytes;
}

void reset_peak_memory() {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";
}

std::optional<std::uint64_t> control_group_limit(const std::filesystem::path& membership,
                                                 const std::filesystem::path& mount) {
    std::optional<std::uint64_t> lowest;
    std::ifstream lines(membership);
    // A line is "number:controllers:group". Version 2 names no controllers, and writes "max" for no limit.
    for (std::string number, controllers, group;
         std::getline(lines, number, ':') && std::getline(lines, controllers, ':') && std::getline(lines, group);) {
        if (!controllers.empty() && controllers != "memory") continue;
        const char* const name = controllers.empty() ? "memory.max" : "memory.limit_in_bytes";
        for (auto folder = std::filesystem::path(group).relative_path();; folder = folder.parent_path()) {
            if (std::uint64_t limit = 0; std::ifstream(mount / controllers / folder / name) >> limit)
                lowest = std::min(limit, lowest.value_or(limit));
            if (folder.empty()) break;
        }
    }
    return lowest;
}

std::uint64_t available_memory_bytes(int sharers) {
    static const std::optional<std::uint64_t> of_job = control_group_limit();
    const auto physical = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    std::uint64_t bytes = std::min(physical, of_job.value_or(physical)) / sharers;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0) bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
    }
    return bytes;
}

void require_memory(double bytes, std::string_view what) {
    const auto available = static_cast<double>(available_memory_bytes());
    if (!(bytes <= available))
        throw InputError("{}: that needs about {:.3g} GB of memory, and there are {:.3g} GB", what, bytes / 1e9,
                         available / 1e9);
}

}  // namespace periastron
