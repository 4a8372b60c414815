#include "relativity/geometry.hpp"
#include "relativity/relativistic_gas.hpp"

namespace periastron {
namespace {

/// A change of position and of momentum, or their rates.
struct Phase {
    Vec3<Wide> position, momentum;
};

struct Drift {
    Particles& particles;
    const Spacetime& spacetime;
    Durations durations;
    double c = spacetime.speed_of_light;
    std::span<Vec3d> position = particles[field::position];
    std::span<Vec3d> momentum = particles[field::momentum];
    std::span<const Vec3d> momentum_rate = particles[field::momentum_rate];
    std::span<const double> enthalpy = particles[field::enthalpy];
    std::span<const double> enthalpy_rate = particles[field::enthalpy_rate];

    /// The classical Runge–Kutta step.
    [[gnu::flatten]] void operator()(const Strip& strip) const {
        const Phase start{strip.load(position), 1 / c * strip.load(momentum)};
        Wide dt = strip.load(durations.own, durations.shared);
        // Gas that is about to be absorbed waits, and so keeps clear of the singularity.
        if (spacetime.has_hole()) dt = select(spacetime.radius(start.position) < spacetime.absorbing_radius, 0, dt);
        const Vec3<Wide> kick = dt / c * strip.load(momentum_rate);
        const Wide h = strip.load(enthalpy);
        const Wide warming = max(dt * strip.load(enthalpy_rate), -h);
        const Wide length = c * dt;

        Phase slope, total;
        for (const auto& [share, weight] :
             {std::pair{0.0, 1.0 / 6}, std::pair{0.5, 1.0 / 3}, std::pair{0.5, 1.0 / 3}, std::pair{1.0, 1.0 / 6}}) {
            const FreeFall fall(spacetime.metric->with_slopes(start.position + share * slope.position),
                                start.momentum + share * (slope.momentum + kick), 1 + h + share * warming);
            slope = {length * fall.velocity, length * fall.force()};
            total.position += weight * slope.position;
            total.momentum += weight * slope.momentum;
        }
        strip.store(start.position + total.position, position);
        strip.store(strip.load(momentum) + c * total.momentum, momentum);
    }
};

}  // namespace

void drift_on_geodesics(Particles& particles, const Stage& stage, const Spacetime& spacetime) {
    const Drift drift{particles, spacetime, stage.drifts(particles)};
    for (const Subset* subset : {&stage.active, &stage.resting}) for_each_strip(*subset, std::cref(drift));
}

}  // namespace periastron
