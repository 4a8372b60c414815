#include "base/error.hpp"
#include "hydro/survey.hpp"
#include "numerics/random.hpp"
#include "setup/lattice.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// A lattice in the cube from -0.5 to 0.5, each coordinate shifted by up to 0.005, with v = (-x, 0, 0).
Particles disturbed_lattice(int side) {
    const Box cube{.low = {-0.5, -0.5, -0.5}, .high = {0.5, 0.5, 0.5}};
    const std::vector<Vec3d> points = Lattice::cubic(cube, side * side * side).points();
    Random random(1);
    Particles particles(points.size());
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    for (std::size_t a = 0; a < points.size(); ++a) {
        position[a] = points[a] + 0.005 * random.in_cube();
        velocity[a].x = -position[a].x;
    }
    std::ranges::fill(particles[field::mass], 1);
    return particles;
}

}  // namespace

Figures gradients(const Trial& trial) {
    Parameters parameters("hydro = {neighbours = 250, precision = \"double\"}", "gradients");
    Simulation simulation(Physics::read(parameters));
    simulation.start(disturbed_lattice(trial.is_full ? 32 : 20));
    const Physics& physics = simulation.physics();

    // The surface is left out, where the plain sums fail for another reason.
    const auto error = [&](Gradient gradient, int order = 1) {
        const auto [particles, slopes] =
            survey_gradients(simulation.particles(), physics.box, physics.scheme.kernel, gradient, order);
        const auto position = particles[field::position];
        double worst = 0;
        for (std::size_t a = 0; a < particles.size(); ++a) {
            if (norm(position[a]) < 0.15) worst = worst_of(worst, norm(slopes[a].velocity.x + Vec3d{1, 0, 0}));
        }
        return worst;
    };
    const Basis exact = basis::rounding("the estimate is exact for a linear function, in double precision");
    Figures figures;
    for (int number = 0; number <= 8; ++number) {
        const bool is_exact = number >= 2 && number != 5;
        figures.push_back(
            {fmt::format("largest error of gradient ({})", number), error(static_cast<Gradient>(number)),
             is_exact ? at_most(1e-12) : from(1e-4),
             is_exact ? exact
                      : basis::coverage("the lattice is disturbed enough for the inexact estimates to show it")});
    }
    for (int order = 1; order <= 4; ++order) {
        figures.push_back({fmt::format("largest error of the regression of order {}", order),
                           error(Gradient::regression, order), at_most(1e-12), exact});
    }
    return figures;
}

}  // namespace periastron::verify
