/// Everything that says how particles evolve, as opposed to where they start or what is written.
#pragma once

#include <memory>
#include <optional>

#include "analysis/strain.hpp"
#include "domain/box.hpp"
#include "eos/equation_of_state.hpp"
#include "evolve/integrator.hpp"
#include "gravity/radiation_reaction.hpp"
#include "gravity/self_gravity.hpp"
#include "gravity/uniform_gravity.hpp"
#include "hydro/scheme.hpp"

namespace periastron {

struct Physics {
    UnitSystem units;
    Box box;
    std::shared_ptr<const EquationOfState> eos;
    Scheme scheme;
    std::optional<GravitySettings> gravity;
    std::optional<UniformGravity> uniform_gravity;
    std::optional<RadiationReaction> radiation_reaction;
    std::optional<Observer> observer;
    IntegratorKind integrator = IntegratorKind::leapfrog;
    Stepping stepping = Stepping::global;
    double acceleration_factor = 0;
    double longest_step = 0;

    static Physics read(Parameters& parameters);

    /// About how much memory a run needs.
    [[nodiscard]] double bytes_needed(std::size_t particles) const;
};

}  // namespace periastron
