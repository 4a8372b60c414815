/// Stopping early and cleanly: on SIGINT, on SIGTERM, or before the wall limit.
#pragma once

#include <optional>
#include <string>

#include "base/ledger.hpp"

namespace periastron {

class StopRequest {
public:
    explicit StopRequest(std::optional<double> wall_limit = {}) : wall_limit_(wall_limit) {}

    /// From now on the two signals ask for a stop.
    static void catch_signals();

    /// Call it between steps. It leaves time for one more of the longest pauses between calls so far.
    bool is_due();
    /// "SIGINT", "SIGTERM" or "the wall limit".
    [[nodiscard]] static std::string reason();

private:
    std::optional<double> wall_limit_;
    Stopwatch watch_;
    std::optional<double> last_call_;
    double longest_pause_ = 0;
};

}  // namespace periastron
