#include <cmath>

#include "base/error.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {

double gresho_error(const Particles& particles) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    std::vector<double> errors;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const double r = std::hypot(position[a].x, position[a].y);
        if (r > 0 && r < 0.5)
            errors.push_back(
                std::abs(cross(position[a], velocity[a]).z / r - std::max(std::min(5 * r, 2 - 5 * r), 0.0)));
    }
    return mean(errors);
}

Figures gresho(const Trial& trial) {
    const int side = trial.is_full ? 128 : 48;
    Figures figures, paths;
    for (const std::string preset : {"default", "v4", "mfm"}) {
        const auto start = [&] {
            return start_example("gresho",
                                 {"hydro.scheme=" + preset, fmt::format("problem.particles={}", side * side)});
        };
        // Gas that never moves has no error of v_φ.
        const auto turning = start();
        const Particles first = turning->particles();
        turning->advance_to(gresho_quarter_turn);
        paths.push_back(against_null(
            preset + ": error of the particles' paths in a quarter turn",
            path_error(first, turning->particles(), turning->physics().box, gresho_path(gresho_quarter_turn))));

        const auto simulation = start();
        simulation->advance_to(1);
        trial.keep("gresho-" + preset, *simulation);
        figures.push_back({preset + ": mean error of v_φ at t = 1", gresho_error(simulation->particles())});
    }
    figures.push_back({"the least of them", std::ranges::min(figures, {}, &Figure::value).value(),
                       at_most(trial.is_full ? 0.02 : 0.05), basis::tolerance("the steady vortex")});
    const auto coarse =
        start_example("gresho", {"hydro.scheme=v4", fmt::format("problem.particles={}", side * side / 4)});
    coarse->advance_to(1);
    figures.push_back(order_at_discontinuities("v4: the order of its error, from twice the spacing",
                                               gresho_error(coarse->particles()), figures[1].value()));
    append(figures, paths);
    return figures;
}

}  // namespace periastron::verify
