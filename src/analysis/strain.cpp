#include "analysis/strain.hpp"

#include <cmath>
#include <numbers>

#include "particles/centre_of_mass.hpp"

namespace periastron {
namespace {

const Parameter<double> distance{{.key = "observer.distance",
                                  .help = "The distance at which the strain is recorded.",
                                  .fallback = "40 Mpc",
                                  .dimension = dimension::length,
                                  .range = above(0)}};
const Parameter<double> inclination{
    {.key = "observer.inclination",
     .help = "The angle between the line of sight and the z axis, in radians or as \"30 deg\".",
     .fallback = 0,
     .range = from(0, std::numbers::pi)}};

class StrainRecorder final : public Module {
public:
    explicit StrainRecorder(const Observer& observer) : observer_(observer) {}

    [[nodiscard]] std::string name() const override { return "strain"; }
    void add_rates(Particles& /*particles*/, const Stage& /*stage*/) override {}

    void report(const Particles& particles, Diagnostics& row) const override {
        const Mat3d quadrupole = quadrupole_acceleration(particles);
        row["strain_plus"] = observer_.plus(quadrupole);
        row["strain_cross"] = observer_.cross(quadrupole);
    }

private:
    Observer observer_;
};

/// The unit vector on the sky along growing inclination; the other one is the y axis.
Vec3d polar_direction(double angle) { return {std::cos(angle), 0, -std::sin(angle)}; }

}  // namespace

Mat3d quadrupole_acceleration(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const CentreOfMass centre = centre_of_mass(particles);
    const Mat3d half = sum_of_all(particles.size(), [&](std::size_t a) {
        const Vec3d v = velocity[a] - centre.velocity;
        return mass[a] * (outer(v, v) + outer(position[a] - centre.position, acceleration[a]));
    });
    return half + transpose(half);
}

std::optional<Observer> Observer::read(Parameters& parameters, bool has_self_gravity) {
    const UnitSystem& units = parameters.units();
    if (!has_self_gravity || !units.speed_of_light) return std::nullopt;
    return Observer{parameters.get(periastron::inclination),
                    units.gravitational_constant / (std::pow(*units.speed_of_light, 4) * parameters.get(distance))};
}

double Observer::plus(const Mat3d& quadrupole_acceleration) const {
    const Vec3d p = polar_direction(inclination);
    return strain_per_quadrupole * (dot(p, quadrupole_acceleration * p) - quadrupole_acceleration.y.y);
}

double Observer::cross(const Mat3d& quadrupole_acceleration) const {
    return 2 * strain_per_quadrupole * dot(polar_direction(inclination), quadrupole_acceleration.y);
}

std::unique_ptr<Module> make_strain_recorder(const Observer& observer) {
    return std::make_unique<StrainRecorder>(observer);
}

}  // namespace periastron
