/// Stopping early and cleanly: on SIGINT, SIGTERM or SIGUSR1, or before the wall limit.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "base/ledger.hpp"

namespace periastron {

class StopRequest {
public:
    /// `is_asked` lets a program that has its own signal handlers ask for a stop.
    explicit StopRequest(std::optional<double> wall_limit = {}, std::function<bool()> is_asked = {})
        : wall_limit_(wall_limit), is_asked_(std::move(is_asked)) {}

    /// From now on those signals ask for a stop.
    static void catch_signals();

    /// Collective, and true on all ranks if it is on any. Call it between steps. It leaves time for one more of the
    /// longest pauses between calls so far.
    bool is_due();
    /// Such as "SIGTERM" or "the wall limit".
    [[nodiscard]] std::string reason() const;

private:
    std::optional<double> wall_limit_;
    std::function<bool()> is_asked_;
    Stopwatch watch_;
    std::optional<double> last_call_;
    double longest_pause_ = 0;
    int signal_ = 0;
};

}  // namespace periastron
