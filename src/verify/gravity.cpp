#include <cmath>

#include "base/error.hpp"
#include "numerics/random.hpp"
#include "setup/lattice.hpp"
#include "verify/direct_gravity.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// Cold particles at the points that `place` draws, so that gravity is the only force.
template <class Place>
Particles cloud(std::size_t count, Place place) {
    Random random(1);
    Particles particles(count);
    for (Vec3d& position : particles[field::position]) position = place(random);
    std::ranges::fill(particles[field::mass], 1 / static_cast<double>(count));
    return particles;
}

Vec3d in_ball(Random& random) {
    const double radius = std::cbrt(random.uniform());
    return radius * random.direction();
}

Vec3d in_plummer_sphere(Random& random) {
    const double radius = 1 / std::sqrt(std::pow(random.uniform(0, 0.99), -2.0 / 3) - 1);
    return radius * random.direction();
}

Particles binary(std::size_t count) {
    return cloud(count, [](Random& random) {
        const bool is_first = random.uniform() < 0.7;
        const Vec3d point = in_ball(random);
        return is_first ? point : Vec3d{2.5, 0.7, 0} + 0.6 * point;
    });
}

/// Twenty clumps whose sizes span two decades, in a thin medium.
Particles clumpy(std::size_t count) {
    Random seeds(2);
    std::vector<std::pair<Vec3d, double>> clumps(20);
    for (auto& clump : clumps) clump = {in_ball(seeds), std::pow(10, seeds.uniform(-3, -1))};
    return cloud(count, [&](Random& random) {
        const auto pick = static_cast<std::size_t>(random.uniform(0, 25));
        return pick < clumps.size() ? clumps[pick].first + clumps[pick].second * in_plummer_sphere(random)
                                    : in_ball(random);
    });
}

void measure(const std::string& name, const Particles& start, const std::string& precision, std::size_t stride,
             Figures& figures) {
    Parameters parameters(fmt::format("gravity.self = true\nhydro.precision = \"{}\"", precision), "gravity");
    Simulation simulation(Physics::read(parameters));
    simulation.start(start);
    const Particles& particles = simulation.particles();
    const auto acceleration = particles[field::acceleration];

    const std::vector<Vec3d> exact = direct_gravity(particles, simulation.physics().scheme.kernel, stride);
    double squares = 0;
    for (std::size_t i = 0; i < exact.size(); ++i)
        squares += square(norm(acceleration[i * stride] - exact[i]) / norm(exact[i]));
    Vec3d net;
    double gross = 0;
    for (const Vec3d& value : acceleration) {
        net += value;
        gross += norm(value);
    }
    const std::string prefix = name + ", " + precision;
    figures.push_back({prefix + ": rms relative force error", std::sqrt(squares / static_cast<double>(exact.size())),
                       at_most(1e-3), basis::reference("direct summation, to the default of gravity.tolerance")});
    figures.push_back({prefix + ": |Σma| / Σm|a|", norm(net) / gross, at_most(precision == "mixed" ? 1e-6 : 1e-13),
                       basis::rounding("all forces are mutual, in the precision of their sums")});
}

}  // namespace

Figures gravity(const Trial& trial) {
    const std::size_t count = trial.is_full ? 50000 : 8000;
    const std::vector<std::pair<std::string, Particles>> cases{
        {"uniform sphere", cloud(count, in_ball)},
        {"lattice sphere", stretched_ball(count, 1, [](double share) { return std::cbrt(share); })},
        {"Plummer sphere", cloud(count, in_plummer_sphere)},
        {"binary", binary(count)},
        {"clumpy cloud", clumpy(count)}};
    Figures figures;
    for (const auto& [name, particles] : cases) {
        for (const char* precision : {"mixed", "double"})
            measure(name, particles, precision, trial.is_full ? 11 : 5, figures);
    }
    return figures;
}

}  // namespace periastron::verify
