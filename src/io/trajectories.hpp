/// trajectories.csv: the paths and the thermal histories of particles, for codes that compute nucleosynthesis.
#pragma once

#include <optional>

#include "analysis/census.hpp"

namespace periastron {

struct Tracing {
    bool only_unbound = false;
    std::uint64_t stride = 1;  ///< of the identifiers
    std::uint64_t steps = 1;   ///< between records

    /// Nothing unless they are asked for.
    static std::optional<Tracing> read(Parameters& parameters, bool takes_census);

    static std::vector<std::string> columns(const Particles& particles);
    /// Collective. The lines of one time, by identifier. Only the first rank gets them.
    [[nodiscard]] std::string lines(const Particles& particles, const Gravitation& gravitation, double time) const;
};

}  // namespace periastron
