#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The mean error of the velocity after some periods, over the amplitude.
double wave_error(const std::string& preset, int count, double periods) {
    constexpr double amplitude = 1e-7;
    const auto simulation = start_example(
        "sound-wave", {"hydro.scheme=" + preset, "hydro.precision=double", fmt::format("problem.particles={}", count),
                       fmt::format("problem.amplitude={}", amplitude)});
    simulation->advance_to(periods);
    const auto position = simulation->particles()[field::position];
    const auto velocity = simulation->particles()[field::velocity];
    return parallel_sum(position.size(),
                        [&](std::size_t a) {
                            return std::abs(velocity[a].x / amplitude -
                                            std::sin(2 * std::numbers::pi * (position[a].x - periods)));
                        }) /
           count;
}

}  // namespace

Figures sound_wave(const Trial& trial) {
    const int finest = trial.is_full ? 256 : 128;
    Figures figures;
    std::string table = "scheme,particles,error\n";
    for (const std::string preset : {"v4", "mfm"}) {
        std::vector<double> errors;
        for (int count = 32; count <= finest; count *= 2) {
            errors.push_back(wave_error(preset, count, 1));
            table += fmt::format("{},{},{}\n", preset, count, errors.back());
        }
        figures.push_back({fmt::format("{}: order from 32 to {} particles", preset, finest),
                           std::log2(errors.front() / errors.back()) / std::log2(finest / 32), from(1.8),
                           basis::convergence("second order, less 0.2")});
        figures.push_back({fmt::format("{}: relative error with {}", preset, finest), errors.back()});
        // After a whole period the wave is back where it began, as is one that never moved. After a quarter, that errs
        // by the mean of √2 |sin|.
        figures.push_back(against_null(preset + ": error after a quarter period",
                                       wave_error(preset, 32, 0.25) / (2 * std::numbers::sqrt2 / std::numbers::pi)));
    }
    trial.keep("sound-wave", table);
    return figures;
}

}  // namespace periastron::verify
