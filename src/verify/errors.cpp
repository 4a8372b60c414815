#include "verify/errors.hpp"

#include "analysis/sedov_solution.hpp"
#include "numerics/interpolation.hpp"
#include "particles/centre_of_mass.hpp"

namespace periastron::verify {

double path_error(Particles start, Particles end, const Box& box, const Path& exact) {
    if (start.size() != end.size()) return std::nan("");
    start.sort_by_id();
    end.sort_by_id();
    const auto first = start[field::position];
    const auto velocity = start[field::velocity];
    const auto last = end[field::position];
    const Vec3d centre = 0.5 * (box.low + box.high);
    const auto distance = [&](const Vec3d& a, const Vec3d& b) { return norm(box.wrapped(centre + a - b) - centre); };
    double error = 0, way = 0;
    for (std::size_t a = 0; a < first.size(); ++a) {
        const Vec3d goal = exact(first[a], velocity[a]);
        error += distance(last[a], goal);
        way += distance(first[a], goal);
    }
    return error / way;
}

Path straight_path(double time) {
    return [time](const Vec3d& position, const Vec3d& velocity) { return position + time * velocity; };
}

Path sedov_path(double time) {
    // Each shell keeps the mass within it.
    constexpr int shells = 2000;
    const SedovSolution exact(3, 5.0 / 3);
    const double shock = exact.shock_radius(time);
    std::vector<double> before{0}, after{0};
    for (int i = 1; i <= shells; ++i) {
        const double inner = after.back(), outer = shock * i / shells;
        before.push_back(std::cbrt(power<3>(before.back()) +
                                   exact.density((inner + outer) / 2, time) * (power<3>(outer) - power<3>(inner))));
        after.push_back(outer);
    }
    return [=](const Vec3d& position, const Vec3d& /*velocity*/) {
        const double radius = norm(position);
        return radius > 0 && radius < before.back() ? interpolate(before, after, radius) / radius * position : position;
    };
}

Path gresho_path(double time) {
    return [time](const Vec3d& at, const Vec3d& /*velocity*/) {
        const double radius = norm(at);
        const double angle = time * (radius < 0.2 ? 5 : std::max(2 / radius - 5, 0.0));
        return std::cos(angle) * at + std::sin(angle) * Vec3d{-at.y, at.x, 0};
    };
}

double pulsation_error(const Simulation& star) {
    const Particles& gas = star.particles();
    const Vec3d centre = centre_of_mass(gas).position;
    const auto moment = [&](const Particles& particles, const Field<Vec3d>& of, const Vec3d& origin) {
        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const auto values = particles[of];
        return parallel_sum(mass.size(),
                            [&](std::size_t a) { return mass[a] * dot(position[a] - centre, values[a] - origin); });
    };
    const auto mass = gas[field::mass];
    const auto sound_speed = gas[field::sound_speed];
    const double stiffness = parallel_sum(mass.size(), [&](std::size_t a) { return mass[a] * square(sound_speed[a]); });
    // ω² = (9 ∫ Γ₁ P dV + 4 W) / ∫ r² dm
    const double frequency =
        std::sqrt((9 * stiffness + 4 * star.diagnostics()["energy_potential"]) / moment(gas, field::position, centre));
    if (!(frequency > 0)) return std::nan("");

    constexpr double amplitude = 0.01;  // of the radius
    Particles kicked = gas.essentials();
    const auto position = kicked[field::position];
    const auto velocity = kicked[field::velocity];
    for (std::size_t a = 0; a < kicked.size(); ++a) velocity[a] = amplitude * frequency * (position[a] - centre);
    const double first = moment(kicked, field::velocity, {});
    Simulation simulation(star.physics());
    simulation.start(std::move(kicked));
    simulation.advance_to(std::numbers::pi / frequency);
    return std::abs(moment(simulation.particles(), field::velocity, {}) / first + 1) / 2;
}

}  // namespace periastron::verify
