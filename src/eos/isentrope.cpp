#include "eos/isentrope.hpp"

#include <cmath>

#include "base/lane_functions.hpp"
#include "base/strip.hpp"

namespace periastron {
namespace {

/// In the logarithm of the density. The midpoint rule then errs by about 1e-5 in each e-fold.
constexpr double longest_isentropic_step = 0.05;
/// Of the heat's pressure over its energy density. Real matter stays below it, but rounding may not when that is tiny.
constexpr double steepest_exponent = 3;

}  // namespace

// The first law gives d ln(heat) / d ln ρ = (P - P_cold) / (ρ heat), which is constant for an ideal gas or radiation.
void follow_isentrope(const EquationOfState& eos, const Matter& matter, std::span<const double> old_density,
                      std::span<double> heat) {
    const std::size_t count = heat.size();
    using Row = std::array<double, Subset::longest_block>;
    Row steps, width, trial_heat, density, energy, pressure, cold_pressure, sound_speed;
    for_each_strip(count, [&](const Strip& strip) {
        const Wide change = log(strip.load(matter.density) / strip.load(old_density));
        strip.store(select(strip.load(heat) > 0, change, 0), width);
    });
    double most_steps = 0;
    for (std::size_t a = 0; a < count; ++a) {
        steps[a] = std::ceil(std::abs(width[a]) / longest_isentropic_step);
        width[a] /= std::max(steps[a], 1.0);
        most_steps = std::max(most_steps, steps[a]);
    }
    const Matter trial{{density.data(), count},     {energy.data(), count},   {pressure.data(), count},
                       {sound_speed.data(), count}, matter.electron_fraction, matter.mass_number};
    // Each particle takes its own steps, so that its bits do not depend on the others in the block.
    const auto heat_after = [&](double share, double steps_taken, std::span<const double> at, std::span<double> after) {
        for_each_strip(count, [&](const Strip& strip) {
            const Wide taken = min(Wide(steps_taken), strip.load(steps));
            strip.store(strip.load(old_density) * exp(taken * strip.load(width)), density);
        });
        eos.evaluate_cold(trial);
        cold_pressure = pressure;
        for (std::size_t a = 0; a < count; ++a) energy[a] += at[a];
        eos.evaluate(trial);
        for_each_strip(count, [&](const Strip& strip) {
            const Wide ratio =
                (strip.load(pressure) - strip.load(cold_pressure)) / (strip.load(density) * strip.load(at));
            const Wide exponent =
                select((ratio > 0) & (strip.load(steps) > steps_taken), min(ratio, Wide(steepest_exponent)), 0);
            strip.store(strip.load(heat) * exp(share * exponent * strip.load(width)), after);
        });
    };
    for (int step = 0; step < most_steps; ++step) {
        heat_after(0.5, step, heat, trial_heat);
        heat_after(1, step + 0.5, trial_heat, heat);
    }
}

}  // namespace periastron
