#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {

double mode_amplitude(const Particles& particles) {
    constexpr double k = 4 * std::numbers::pi;
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto mass = particles[field::mass];
    const auto density = particles[field::density];
    const Vec3d sums = parallel_sum(particles.size(), [&](std::size_t a) {
        const double y = position[a].y - std::floor(position[a].y);
        const double weight = mass[a] / density[a] * std::exp(-k * std::abs(std::min(y, 1 - y) - 0.25));
        return weight *
               Vec3d{velocity[a].y * std::sin(k * position[a].x), velocity[a].y * std::cos(k * position[a].x), 1};
    });
    return 2 * std::hypot(sums.x, sums.y) / sums.z;
}

Figures kelvin_helmholtz(const Trial& trial) {
    // The Pencil Code at 4096² (McNally, Lyra & Passy 2012).
    constexpr double reference = 0.148;
    const int side = trial.is_full ? 128 : 48;
    const std::array bounds =
        trial.is_full
            ? std::array{at_most(0.04), at_most(0.04), from(0.08), from(0.08), from(0.85 * reference, 1.15 * reference)}
            : std::array{at_most(0.04), at_most(0.04), from(0.02), from(0.02), from(0.04, 1.15 * reference)};
    Figures figures;
    std::string table = "scheme,time,amplitude\n";
    for (const std::string& version : review_versions) {
        const auto simulation = start_example(
            "kelvin-helmholtz", {"hydro.scheme=" + version, fmt::format("problem.particles={}", side * side)});
        for (int i = 0; i <= 30; ++i) {
            simulation->advance_to(i / 20.0);
            table += fmt::format("{},{},{}\n", version, simulation->time(), mode_amplitude(simulation->particles()));
        }
        trial.keep("kelvin-helmholtz-" + version, *simulation);
        figures.push_back(
            {version + ": mode amplitude at t = 1.5", mode_amplitude(simulation->particles()), bounds[figures.size()]});
    }
    trial.keep("kelvin-helmholtz", table);
    return figures;
}

}  // namespace periastron::verify
