/// A sound wave that crosses the periodic unit box along x in unit time.
#include <cmath>
#include <numbers>

#include "setup/flow.hpp"

namespace periastron {
namespace {

const Parameter<double> amplitude_parameter{{.key = "problem.amplitude",
                                             .help = "A sound wave's relative amplitude in density.",
                                             .fallback = 1e-3,
                                             .range = from(0, 0.5)}};

void suggest_sound_wave(Parameters& parameters) {
    parameters.suggest("problem.particles = 256\nhydro.alpha_start = 0");
    suggest_box(parameters, 1, {}, {1, 0, 0}, {"periodic"});
}

Recipe plan_sound_wave(Parameters& parameters, const Physics& physics) {
    const double amplitude = parameters.get(amplitude_parameter);
    const double gamma = parameters.get(parameter::eos_gamma);
    return plan_flow(parameters, physics, [=](const Vec3d& at) {
        const double wave = amplitude * std::sin(2 * std::numbers::pi * at.x);
        return GasState{1 + wave, {wave, 0, 0}, 1 / gamma + wave};
    });
}

}  // namespace

namespace problem {
extern const Problem sound_wave{suggest_sound_wave, plan_sound_wave};
}

}  // namespace periastron
