/// Nuclear burning, which follows each step of the gas for the same time.
#pragma once

#include "hydro/thermodynamics.hpp"
#include "microphysics/burner.hpp"

namespace periastron {

enum class BurningLimiter : std::uint8_t { none, shock, crossing };

struct Burning {
    Burner burner;
    UnitSystem units;
    BurningLimiter limiter = BurningLimiter::none;
    double limiter_level = 0;
    double least_temperature = 0;
    double step_factor = 0;
    double least_step = 0;

    /// Offers the scheme's defaults, if a network is named.
    static void suggest(Parameters& parameters);
    /// Nothing unless a network is named.
    static std::optional<Burning> read(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos,
                                       const Scheme& scheme);
};

std::unique_ptr<Module> make_burning(const Burning& settings, const HydroContext& context, Thermodynamics& gas);

}  // namespace periastron
