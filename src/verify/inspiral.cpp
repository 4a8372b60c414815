#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "particles/centre_of_mass.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// In geometric units.
constexpr std::string_view wide_binary = R"(
    problem.name = "binary"
    units.system = "geometric"
    eos.gamma = 2
    hydro = {kernel = "wendland-c2", neighbours = 64, energy_variable = "entropy"}
    observer.distance = 1e6
    time.courant = 0.6
    star = {mass = 1.4, radius = 8})";

struct Elements {
    double separation, axis, eccentricity;
};

/// Of the orbit of star 1 about the other body, which has the mass `other_mass`.
Elements elements_of(const Particles& particles, double other_mass) {
    const CentreOfMass star = centre_of_star(particles, 1);
    const double mass = star.mass + other_mass;
    const Vec3d r = mass / other_mass * star.position;
    const Vec3d v = mass / other_mass * star.velocity;
    return {norm(r), 1 / (2 / norm(r) - dot(v, v) / mass), norm(cross(v, cross(r, v)) / mass - r / norm(r))};
}

void watch_inspiral(const std::string& name, double other_mass, const std::vector<std::string>& settings,
                    Figures& figures) {
    constexpr double own_mass = 1.4;
    const auto simulation = start_toml(wide_binary, settings);
    const double mass = own_mass + other_mass;
    const Elements first = elements_of(simulation->particles(), other_mass);
    const bool is_circle = first.eccentricity < 0.01;
    double strain_error = 0;
    for (const double period = 2 * std::numbers::pi * std::sqrt(power<3>(first.axis) / mass);
         simulation->time() < period;) {
        simulation->step(period);
        Diagnostics row = simulation->diagnostics();
        const double of_points =
            4 * own_mass * other_mass / (1e6 * elements_of(simulation->particles(), other_mass).separation);
        strain_error =
            worst_of(strain_error, std::abs(std::hypot(row["strain_plus"], row["strain_cross"]) / of_points - 1));
    }
    // Peters (1964), at the mean of the two orbits.
    const Elements last = elements_of(simulation->particles(), other_mass);
    const double e2 = square((first.eccentricity + last.eccentricity) / 2);
    const double enhancement = (1 + 73 * e2 / 24 + 37 * e2 * e2 / 96) / std::pow(1 - e2, 3.5);
    const double expected = 256.0 / 5 * own_mass * other_mass * mass * enhancement * simulation->time();
    Diagnostics row = simulation->diagnostics();
    figures.push_back({name + ": shrinking over Peters' rate", (power<4>(first.axis) - power<4>(last.axis)) / expected,
                       from(0.98, 1.02), basis::tolerance("the rate for point masses (Peters 1964)")});
    figures.push_back({name + ": the waves' energy over the orbit's loss", row["energy_waves"] / row["energy_radiated"],
                       from(0.97, 1.03), basis::tolerance("the conservation of energy")});
    if (is_circle)
        figures.push_back({name + ": largest error of the strain", strain_error, at_most(0.01),
                           basis::tolerance("the quadrupole formula for point masses")});
}

}  // namespace

Figures inspiral(const Trial& trial) {
    const std::string count = fmt::format("problem.particles={}", trial.is_full ? 4000 : 500);
    Figures figures;
    watch_inspiral("two stars", 1.4, {count, "orbit.separation=70"}, figures);
    if (!trial.is_full) return figures;
    watch_inspiral("e = 0.4", 1.4, {count, "orbit.separation=160", "orbit.eccentricity=0.4"}, figures);
    watch_inspiral("with a hole", 4, {count, "orbit.separation=120", "black_hole.mass=4"}, figures);
    return figures;
}

}  // namespace periastron::verify
