/// When a run writes, and when it ends.
#pragma once

#include <optional>

#include "analysis/kilonova.hpp"
#include "evolve/verdict.hpp"
#include "io/trajectories.hpp"

namespace periastron {

struct Schedule {
    std::optional<double> end;  ///< needed only to run
    std::optional<std::int64_t> max_steps;
    std::optional<double> interval;
    std::optional<std::int64_t> checkpoint_steps;
    double checkpoint_minutes = 0;
    bool writes_quality = false;
    double growth = 1;  ///< of the time from one snapshot to the next
    std::optional<Tracing> tracing{};
    std::optional<Kilonova> kilonova{};
    HealthSettings health{};

    static Schedule read(Parameters& parameters, bool takes_census);

    /// The first time after `time` at which a snapshot is due: a multiple or a growth of the interval, or the end.
    [[nodiscard]] double next_output(double time) const;
    [[nodiscard]] bool is_over(double time, std::uint64_t steps) const;
    [[nodiscard]] double share_done(double time, std::uint64_t steps) const;
};

namespace parameter {
extern const Parameter<double> time_end;
}

}  // namespace periastron
