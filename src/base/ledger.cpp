#include "base/ledger.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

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

std::uint64_t available_memory_bytes(int sharers) {
    const auto physical = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / sharers);
    rlimit limit{};
    return getrlimit(RLIMIT_AS, &limit) == 0 ? std::min<std::uint64_t>(physical, limit.rlim_cur) : physical;
}

}  // namespace periastron
