#include "relativity/spacetime.hpp"

#include "base/error.hpp"
#include "relativity/geometry.hpp"

namespace periastron {

void Spacetime::require_timelike(const Particles& particles, const std::string& source) const {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    for_each_strip(particles.size(), [&](const Strip& strip) {
        const Vec3<Wide> x = strip.load(position);
        const Wide speed = sqrt(Geometry::of(metric->at(x)).speed_squared(strip.load(velocity) / speed_of_light));
        const Wide r = radius(x);
        const LaneBits bad = ((!(speed < 1)) | (r <= (is_singular_at_horizon ? horizon : -1))).bits();
        if (bad == 0) return;

        const int lane = std::countr_zero(bad);
        const Vec3d& at = position[strip.first + lane];
        const std::string particle = fmt::format("{}particle {} at ({:g}, {:g}, {:g})", source,
                                                 particles[field::id][strip.first + lane], at.x, at.y, at.z);
        if (is_singular_at_horizon && r[lane] <= horizon) {
            throw InputError(
                "{} lies inside the horizon at r = {:g}, where Boyer-Lindquist coordinates are singular; remove it, "
                "or, if "
                "the gas is in Kerr and Schild's, set spacetime.coordinates = \"kerr-schild\"",
                particle, horizon);
        }
        if (std::isnan(speed[lane])) throw InputError("{} lies on the singularity; remove it", particle);
        throw InputError("{} moves at {:.9g} times the speed of light; velocities are dx/dt{}, and must be slower",
                         particle, speed[lane], speed_of_light == 1 ? " with c = 1" : " in the run's units");
    });
}

}  // namespace periastron
