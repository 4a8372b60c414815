/// What a run counts and times about itself. Nothing in the physics depends on it.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>

namespace periastron {

class Stopwatch {
public:
    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Ledger {
    std::map<std::string, std::uint64_t> fallbacks;  ///< how often each floor, clamp or fallback has acted
    std::map<std::string, double> seconds;           ///< wall time by phase
    double mean_neighbours = 0;                      ///< within the support, itself included, in the last evaluation
    double lane_use = 0;                             ///< the share of lanes with a neighbour in the last density pass

    void count(const std::string& fallback, std::uint64_t times) {
        if (times > 0) fallbacks[fallback] += times;
    }

    /// Runs `work` and adds its wall time to a phase.
    template <class Work>
    void timed(const std::string& phase, Work work) {
        const Stopwatch watch;
        work();
        seconds[phase] += watch.seconds();
    }
};

/// The largest resident memory of this process, since it started or since `reset_peak_memory`.
std::uint64_t peak_memory_bytes();
void reset_peak_memory();

/// The machine's memory, or the process's limit if that is lower.
std::uint64_t available_memory_bytes();

}  // namespace periastron
