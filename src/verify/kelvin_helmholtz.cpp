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
    const Range little = at_most(std::sqrt(0.01 * reference));
    const std::array bounds =
        trial.is_full ? std::array{little, little, from(0.08), from(0.08), from(0.85 * reference, 1.15 * reference)}
                      : std::array{little, little, from(0.02), from(0.02), from(0.04, 1.15 * reference)};
    const Basis damped = basis::null(
        "v0 and v1 do not grow noticeably in Rosswog's review: under half the e-folds from the seed of 0.01 to the "
        "0.148 of McNally, Lyra & Passy (2012)");
    const Basis growing =
        trial.is_full ? basis::null("nearer to the 0.148 of McNally, Lyra & Passy (2012) than to the seed of 0.01")
                      : basis::null("twice the amplitude that still gas keeps");
    const std::array bases{damped, damped, growing, growing,
                           basis::tolerance("the 0.148 of McNally, Lyra & Passy (2012)")};
    Figures figures, paths;
    std::string table = "scheme,time,amplitude\n";
    for (const std::string& version : review_versions) {
        const auto simulation = start_example(
            "kelvin-helmholtz", {"hydro.scheme=" + version, fmt::format("problem.particles={}", side * side)});
        const Particles first = simulation->particles();
        for (int i = 0; i <= 30; ++i) {
            simulation->advance_to(i / 20.0);
            if (i / 20.0 == straight_shear_time) {
                paths.push_back(against_null(version + ": error of the streams' paths at t = 0.25",
                                             path_error(first, simulation->particles(), simulation->physics().box,
                                                        straight_path(straight_shear_time))));
            }
            table += fmt::format("{},{},{}\n", version, simulation->time(), mode_amplitude(simulation->particles()));
        }
        trial.keep("kelvin-helmholtz-" + version, *simulation);
        figures.push_back({version + ": mode amplitude at t = 1.5", mode_amplitude(simulation->particles()),
                           bounds[figures.size()], bases[figures.size()]});
    }
    trial.keep("kelvin-helmholtz", table);
    append(figures, paths);
    return figures;
}

}  // namespace periastron::verify
