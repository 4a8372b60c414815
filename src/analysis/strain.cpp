#include "analysis/strain.hpp"

#include <cmath>
#include <numbers>

#include "particles/centre_of_mass.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

const Parameter<double> distance{{.key = "observer.distance",
                                  .help = "The distance at which the strain is recorded.",
                                  .fallback = "40 Mpc",
                                  .dimension = dimension::length,
                                  .range = above(0),
                                  .plausible = {from(1e18, 1e30), false}}};
const Parameter<double> inclination{
    {.key = "observer.inclination",
     .help = "The angle between the line of sight and the z axis, in radians or as \"30 deg\".",
     .fallback = 0,
     .range = from(0, std::numbers::pi)}};

const Parameter<double> observer_azimuth{{.key = "observer.azimuth",
                                          .help = "The angle of the line of sight about the z axis, from the x axis.",
                                          .fallback = 0,
                                          .range = from(-2 * std::numbers::pi, 2 * std::numbers::pi)}};

/// The quadrupole's second derivative from the change of its first in each step.
class QuadrupoleDifferences {
public:
    explicit QuadrupoleDifferences(double start) : start_(start) {}

    /// Nothing before the start, or for a step in which gas was removed.
    std::optional<Mat3d> after_step(const Particles& particles, double time, double step) {
        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const Mat3d half =
            sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * outer(position[a], velocity[a]); });
        const Mat3d before = std::exchange(rate_, half + transpose(half));
        const std::uint64_t count = particles.total_size();
        if (std::exchange(count_, count) != count || time <= start_) return std::nullopt;
        return (rate_ - before) / step;
    }

    void transfer(const Archive& archive) {
        archive("rate", rate_);
        archive("count", count_);
    }

private:
    double start_;
    Mat3d rate_;
    std::uint64_t count_ = 0;
};

class StrainRecorder final : public Module {
public:
    StrainRecorder(const Observer& observer, std::optional<double> differences_from)
        : observer_(observer), differences_(differences_from) {}

    [[nodiscard]] std::string name() const override { return "strain"; }

    void observe(const Particles& particles, double time) override {
        const Mat3d before = std::exchange(
            quadrupole_, differences_ ? differences_->after_step(particles, time, time - time_).value_or(quadrupole_)
                                      : quadrupole_acceleration(particles));
        const double squares = sum_of_squares(trace_free(quadrupole_ - before));
        if (time > time_ && !(differences_ && before == Mat3d{}))
            energy_ += observer_.power_per_quadrupole * squares / (time - time_);
        time_ = time;
    }

    void transfer(const Archive& archive) override {
        if (archive.lacks("energy")) return;
        archive("quadrupole", quadrupole_);
        archive("time", time_);
        archive("energy", energy_);
        if (differences_) differences_->transfer(archive);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        row["strain_plus"] = observer_.plus(quadrupole_);
        row["strain_cross"] = observer_.cross(quadrupole_);
        for (int i = 0; i < 3; ++i) {
            for (int k = i; k < 3; ++k) row[std::string("quadrupole_") + "xyz"[i] + "xyz"[k]] = quadrupole_[i][k];
        }
        row["energy_waves"] = energy_;
    }

private:
    Observer observer_;
    std::optional<QuadrupoleDifferences> differences_;
    Mat3d quadrupole_;
    double time_ = Range{}.high;  ///< of that
    double energy_ = 0;
};

/// The unit vectors on the sky along growing inclination and growing azimuth.
std::pair<Vec3d, Vec3d> sky_of(const Observer& observer) {
    const Vec3d outward{std::cos(observer.azimuth), std::sin(observer.azimuth), 0};
    return {std::cos(observer.inclination) * outward - Vec3d{0, 0, std::sin(observer.inclination)},
            {-outward.y, outward.x, 0}};
}

}  // namespace

Mat3d quadrupole_acceleration(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const CentreOfMass centre = centre_of_mass(particles);
    const auto term = [&](const Vec3d& r, const Vec3d& v, const Vec3d& a) {
        return outer(v - centre.velocity, v - centre.velocity) + outer(r - centre.position, a);
    };
    Mat3d half = sum_of_all(particles.size(),
                            [&](std::size_t a) { return mass[a] * term(position[a], velocity[a], acceleration[a]); });
    for (const PointMass& point : particles.point_masses())
        half += point.mass * term(point.position, point.velocity, point.acceleration + point.mutual_acceleration);
    return half + transpose(half);
}

std::optional<Observer> Observer::read(Parameters& parameters, bool has_self_gravity) {
    const UnitSystem& units = parameters.units();
    if (!has_self_gravity || !units.speed_of_light) return std::nullopt;
    return Observer{parameters.get(periastron::inclination),
                    units.gravitational_constant / (std::pow(*units.speed_of_light, 4) * parameters.get(distance)),
                    parameters.get(observer_azimuth),
                    units.gravitational_constant / (5 * std::pow(*units.speed_of_light, 5))};
}

double Observer::plus(const Mat3d& quadrupole_acceleration) const {
    const auto [p, q] = sky_of(*this);
    return strain_per_quadrupole * (dot(p, quadrupole_acceleration * p) - dot(q, quadrupole_acceleration * q));
}

double Observer::cross(const Mat3d& quadrupole_acceleration) const {
    const auto [p, q] = sky_of(*this);
    return 2 * strain_per_quadrupole * dot(p, quadrupole_acceleration * q);
}

std::unique_ptr<Module> make_strain_recorder(const Observer& observer, std::optional<double> differences_from) {
    return std::make_unique<StrainRecorder>(observer, differences_from);
}

}  // namespace periastron
