/// What a temperature adds to cold matter, and the temperature that belongs to a heat. All is in cgs.
#pragma once

#include <numbers>

#include "base/lane_functions.hpp"
#include "base/units.hpp"

namespace periastron {

/// The density at which particles of one atomic mass lie a thermal wavelength apart.
inline double quantum_density(double temperature) {
    using namespace cgs;
    const double thermal = 2 * temperature * std::numbers::pi * atomic_mass * boltzmann_constant;
    return atomic_mass * std::pow(thermal / square(planck_constant), 1.5);
}

/// Each is an energy per mass. They derive from one free energy, so those of several parts of the matter add up.
struct Heat {
    Wide energy;
    Wide pressure;   ///< P/ρ
    Wide entropy;    ///< T s
    Wide capacity;   ///< T ∂u/∂T
    Wide expansion;  ///< T ∂(P/ρ)/∂T
    Wide slope;      ///< ∂P/∂ρ at constant T

    /// Its part in ∂P/∂ρ at constant entropy.
    [[nodiscard]] Wide stiffness() const { return slope + expansion * expansion / capacity; }

    HWY_INLINE void add(const Wide& factor, const Heat& part) {
        energy += factor * part.energy;
        pressure += factor * part.pressure;
        entropy += factor * part.entropy;
        capacity += factor * part.capacity;
        expansion += factor * part.expansion;
        slope += factor * part.slope;
    }

    static Heat of_photons(const Wide& density, const Wide& temperature) {
        const Wide third = (cgs::radiation_constant / 3) * power<4>(temperature) / density;
        return {3 * third, third, 4 * third, 12 * third, 4 * third, 0};
    }
};

/// Matter that has been given a heat.
struct Warmth {
    Wide temperature;
    Wide pressure;   ///< the heat's part in P/ρ
    Wide stiffness;  ///< and in ∂P/∂ρ at constant entropy
    Wide capacity;   ///< ∂u/∂T
    Mask<double> is_too_hot;
};

/// Newton's method in the logarithms, within a bracket, and for each lane on its own. `heat_at(ln T)` holds between two
/// temperatures. Beyond them the temperature and the pressure are in proportion to the heat, so no floor is needed.
template <class HeatAt>
Warmth warm_by(const Wide& heat, const Wide& guess, double coldest, double hottest, HeatAt heat_at) {
    constexpr double tolerance = 1e-6;  // its square remains after the last step
    constexpr int newton_steps = 12;
    const double lowest = std::log(coldest);
    const double highest = std::log(hottest);
    Wide low = lowest - 1;
    Wide high = highest + 1;
    Wide x = select(guess > coldest, min(log(guess), highest), lowest);
    for (int iteration = 0;; ++iteration) {
        const Heat state = heat_at(x);
        const Wide share = heat / state.energy;
        const Wide step = log(max(share, tiny<double>)) * state.energy / state.capacity;
        const Mask<double> is_too_hot = (x >= highest) & (share > 1);
        const Mask<double> is_outside = is_too_hot | ((x <= lowest) & (share < 1));
        low = select(share > 1, x, low);
        high = select(share > 1, high, x);
        const Mask<double> goes_on = (abs(step) > tolerance) & (high - low > tolerance) & !is_outside;
        if (!any(goes_on)) {
            const Wide temperature = exp(x);
            const Wide scale = select(is_outside, share, 1);
            const Wide last = select(is_outside, 0, step);
            return {scale * temperature * (1 + last), scale * (state.pressure + last * state.expansion),
                    scale * state.stiffness(), state.capacity / temperature, is_too_hot};
        }
        const Wide newton = clamp(x + step, lowest, highest);
        const Wide middle = clamp(0.5 * (low + high), lowest, highest);
        x = select(goes_on,
                   iteration < newton_steps ? select((newton > low) & (newton < high), newton, middle) : middle, x);
    }
}

}  // namespace periastron
