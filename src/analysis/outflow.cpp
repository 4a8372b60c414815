#include "analysis/outflow.hpp"

#include "analysis/debris.hpp"
#include "hydro/thermodynamics.hpp"
#include "ranks/sums.hpp"

namespace periastron {

Outflow::Outflow(const Particles& particles, const UnitSystem& units)
    : particles_(particles),
      units_(units),
      energy_(particles, units.c()),
      mass_(particles[field::mass]),
      density_(particles[field::density]),
      canonical_(particles[field::thermokinetic_energy]),
      lapse_(particles[field::lapse]),
      position_(particles[field::position]),
      velocity_(particles[field::velocity]) {}

double Outflow::last_speed(std::size_t a, double last_factor) const {
    constexpr double lapse_on_horizon = 0.4;  // at most
    return last_factor > 1 && lapse_[a] > lapse_on_horizon && dot(position_[a], velocity_[a]) > 0
               ? units_.c() * std::sqrt(1 - 1 / square(last_factor))
               : 0;
}

void Outflow::report(const Vec3d& centre, double horizon_radius, Diagnostics& row) const {
    constexpr double thin_in_cgs = 1e13;
    const double thin =
        units_.is_physical() ? thin_in_cgs / units_.in_cgs(dimension::density) : row["density_max"] / 100;
    const auto [geodesic, bernoulli, staying] = sum_of_all(particles_.size(), [&](std::size_t a) {
        const auto terms = [](double speed) { return Vec3d{speed > 0 ? 1.0 : 0.0, speed, 0}; };
        const double speed = last_speed(a);
        const bool is_apart = horizon_radius > 0 ? norm(position_[a] - centre) > horizon_radius : density_[a] < thin;
        return mass_[a] * Mat3d{terms(last_speed(a, energy_.geodesic(a))),
                                terms(speed),
                                {speed == 0 && is_apart ? 1.0 : 0.0, 0, 0}};
    });
    for (const auto& [name, sums] : {std::pair{"geodesic", geodesic}, {"bernoulli", bernoulli}}) {
        row[std::string("mass_unbound_") + name] = sums.x;
        row[std::string("speed_unbound_") + name] = sums.x > 0 ? sums.y / sums.x : 0;
    }
    row["mass_disc"] = staying.x;
    report_unbound_electrons(particles_, [&](std::size_t a) { return is_unbound(a); }, row);
}

void Outflow::report_beyond(double radius, Diagnostics& row) const {
    const auto momentum = particles_[field::momentum];
    const Vec3d sums = sum_of_all(particles_.size(), [&](std::size_t a) {
        if (norm(position_[a]) <= radius) return Vec3d{};
        return mass_[a] * Vec3d{1 + canonical_[a] / square(units_.c()), cross(position_[a], momentum[a]).z, 0};
    });
    row["mass_escaped"] = sums.x;
    row["angular_momentum_escaped_z"] = sums.y;
}

Table Outflow::table() const {
    return ejecta_table(
        particles_, [&](std::size_t a) { return last_speed(a); },
        [&](std::size_t a) { return velocity_[a] / norm(velocity_[a]); });
}

}  // namespace periastron
