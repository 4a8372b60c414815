#include "ranks/host.hpp"

#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "base/console.hpp"
#include "base/error.hpp"
#include "ranks/ranks.hpp"

namespace periastron::ranks {
namespace {

std::string host_name() {
    std::array<char, 256> name{};
    gethostname(name.data(), name.size() - 1);
    return name.data();
}

int count_with(const std::string& trait) {
    return static_cast<int>(total(std::map<std::string, std::uint64_t>{{trait, 1}})[trait]);
}

}  // namespace

int count_on_host() { return count_with(host_name()); }

void choose_threads(int wanted) {
    if (wanted > 0) omp_set_num_threads(wanted);
    if (count() == 1) return;
    cpu_set_t allowed{};
    sched_getaffinity(0, sizeof(allowed), &allowed);
    const std::string mask(reinterpret_cast<const char*>(&allowed), sizeof(allowed));
    // With OMP_PROC_BIND the main thread is bound already, and only OpenMP still knows of the other cores.
    const int cores = omp_get_num_procs();
    const int share = std::max(cores / count_with(host_name() + mask), 1);
    if (wanted <= 0 && std::getenv("OMP_NUM_THREADS") == nullptr) omp_set_num_threads(share);
    if (omp_get_max_threads() > cores) {
        tell(
            fmt::format("warning: a rank has {} threads, but may use only {} of the cores; give mpirun --map-by "
                        "slot:PE={}, or --bind-to none",
                        omp_get_max_threads(), cores, omp_get_max_threads()));
    }
}

std::string workers_text() {
    const int threads = omp_get_max_threads();
    return fmt::format("{}{} thread{}", count() > 1 ? fmt::format("{} ranks of ", count()) : "", threads,
                       threads > 1 ? "s" : "");
}

}  // namespace periastron::ranks
