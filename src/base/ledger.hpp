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

/// This rank's part in the steps since its process started.
struct Sharing {
    double steps = 0;
    double work = 0;
    double busiest_work = 0;     ///< of whichever rank had the most, in each evaluation
    double worst_imbalance = 1;  ///< the largest ratio of that to the mean work in a step
    double bytes = 0;
    double operations = 0;  ///< collective ones
    double waiting_seconds = 0;
    // In the last evaluation of all particles:
    double ghosts = 0;      ///< from other ranks
    double neighbours = 0;  ///< the ranks that it trades ghosts with
};

struct Ledger {
    std::map<std::string, std::uint64_t> fallbacks;  ///< how often each floor or fallback has acted on this rank
    std::map<std::string, double> seconds;           ///< wall time by phase
    double mean_neighbours = 0;                      ///< within the support, itself included, in the last evaluation
    double lane_use = 0;                             ///< the share of lanes with a neighbour in the last density pass
    Sharing sharing;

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

}  // namespace periastron
