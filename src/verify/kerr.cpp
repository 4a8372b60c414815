/// Dust and gas about a fixed hole of unit mass.
#include <cmath>
#include <map>
#include <numbers>

#include "analysis/michel_flow.hpp"
#include "base/error.hpp"
#include "relativity/kerr_orbit.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// The times at which a signal rises through zero.
struct Crossings {
    std::vector<double> times;
    double time = 0, value = 0;

    void add(double now, double next) {
        if (value < 0 && next >= 0) times.push_back(time + (now - time) * value / (value - next));
        time = now;
        value = next;
    }
    [[nodiscard]] double frequency() const {
        return 2 * std::numbers::pi * static_cast<double>(times.size() - 1) / (times.back() - times.front());
    }
};

/// One particle without pressure, with the default steps, until it has made ten orbits of each kind.
struct Grain {
    Crossings azimuthal, radial, vertical;
    double energy_error = 0, angular_momentum_error = 0;

    Grain(double spin, const std::string& coordinates, double latus, double eccentricity, double inclination,
          const std::optional<double>& step_factor = {}) {
        std::vector assignments{fmt::format("spacetime.spin={}", spin), "spacetime.coordinates=" + coordinates};
        if (step_factor) assignments.push_back(fmt::format("spacetime.step_factor={}", *step_factor));
        Parameters parameters = parameters_of("spacetime.type = 'kerr'", assignments);
        Simulation simulation(Physics::read(parameters));
        const Spacetime& spacetime = simulation.physics().spacetime.value();
        const KerrOrbit orbit = KerrOrbit::of(spacetime, latus / (1 + eccentricity), eccentricity, inclination).value();
        const KerrOrbit::Passage start = orbit.at(spacetime, latus);
        Particles particle = Particles::share_of(1);
        std::ranges::fill(particle[field::position], start.position);
        std::ranges::fill(particle[field::velocity], start.velocity);
        std::ranges::fill(particle[field::mass], 1);
        simulation.start(std::move(particle));
        while (std::min({azimuthal.times.size(), radial.times.size(), vertical.times.size()}) <= 10) {
            simulation.step(1e9);
            const Vec3d x = simulation.particles()[field::position][0];
            const Vec3<Wide> v = convert<Wide>(simulation.particles()[field::velocity][0]);
            azimuthal.add(simulation.time(), x.y);
            radial.add(simulation.time(), spacetime.radius(convert<Wide>(x))[0] - latus);
            vertical.add(simulation.time(), x.z);
            // From the position and the velocity alone, since the energy that is evolved cannot change.
            const LineElement<Wide> g = spacetime.metric->at(convert<Wide>(x));
            const double dilation = 1 / std::sqrt(-g.square_of(v)[0]);
            const double energy = -dilation * (g.tt + dot(g.ti, v))[0];
            const double angular_momentum = dilation * cross(x, lane_of(g.ti + g.ij * v, 0)).z;
            energy_error = worst_of(energy_error, std::abs(energy / orbit.energy - 1));
            angular_momentum_error =
                worst_of(angular_momentum_error, std::abs(angular_momentum / orbit.angular_momentum - 1));
        }
    }
};

const std::array<std::string, 2> both_coordinates{"kerr-schild", "boyer-lindquist"};

/// The flow is steady, so only the paths tell it from gas that never moves. The error of the distance that a particle
/// has fallen, against the exact flow's, over that distance.
double infall_error(const Particles& start, const Simulation& simulation, const MichelFlow& exact,
                    bool is_kerr_schild) {
    const auto speed = [&](double r) {
        const double inflow = exact.at(r).inflow;
        const double f = 1 - 2 / r;
        return inflow * f / (std::sqrt(f + square(inflow)) - (is_kerr_schild ? 2 / r * inflow : 0));
    };
    std::map<std::uint64_t, double> first;
    for (std::size_t a = 0; a < start.size(); ++a) first[start[field::id][a]] = norm(start[field::position][a]);
    const Particles& particles = simulation.particles();
    double error = 0, way = 0;
    for (std::size_t a = 0; a < particles.size(); a += 16) {
        const double r = norm(particles[field::position][a]);
        if (!from(3.5, 11).holds(r)) continue;
        // Back in time, by the midpoint rule.
        constexpr int steps = 20;
        const double step = simulation.time() / steps;
        double origin = r;
        for (int i = 0; i < steps; ++i) origin += step * speed(origin + step / 2 * speed(origin));
        error += std::abs(first.at(particles[field::id][a]) - origin);
        way += origin - r;
    }
    return error / way;
}

void compare_with_michel(const std::string& coordinates, const Trial& trial, Figures& figures) {
    const Configuration configuration = configure_example(
        "michel-accretion",
        {"spacetime.coordinates=" + coordinates, fmt::format("problem.particles={}", trial.is_full ? 50000 : 12000)});
    const auto simulation = start_simulation(configuration);
    const Particles start = simulation->particles();
    simulation->advance_to(configuration.schedule.end.value_or(0));
    trial.keep("michel-" + coordinates, *simulation);

    const MichelFlow exact(4.0 / 3, 8);
    const Particles& particles = simulation->particles();
    std::array<std::vector<double>, 3> errors;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const Vec3d& x = particles[field::position][a];
        // Further in the kernel reaches into the hole, and further out the edge has made itself felt.
        if (!from(3.5, 11).holds(norm(x))) continue;
        const MichelFlow::State state = exact.at(norm(x));
        const double dilation = particles[field::lorentz_factor][a] / particles[field::lapse][a];
        errors[0].push_back(std::abs(particles[field::density][a] / state.density - 1));
        errors[1].push_back(std::abs(-dilation * dot(x, particles[field::velocity][a]) / norm(x) / state.inflow - 1));
        errors[2].push_back(std::abs(particles[field::internal_energy][a] / state.energy - 1));
    }
    for (int i = 0; i < 3; ++i) {
        figures.push_back({fmt::format("{}: mean error of the {}", coordinates,
                                       std::array{"density", "inflow", "internal energy"}[i]),
                           mean(errors[i]), at_most(0.03), basis::tolerance("the exact flow (Michel 1972)")});
    }
    figures.push_back(against_null(coordinates + ": error of the distance that the particles fall",
                                   infall_error(start, *simulation, exact, coordinates == both_coordinates[0])));
}

}  // namespace

Figures kerr_orbits(const Trial& /*trial*/) {
    double frequency_error = 0, energy_error = 0, angular_momentum_error = 0, disagreement = 0;
    for (const double a : {0.0, 0.5, 0.9, -0.9}) {
        // Bardeen, Press & Teukolsky (1972); Aliev & Galtsov (1981).
        constexpr double r = 10;
        const double orbital = 1 / (std::pow(r, 1.5) + a);
        const double radial = orbital * std::sqrt(1 - 6 / r + 8 * a / std::pow(r, 1.5) - 3 * a * a / (r * r));
        const double vertical = orbital * std::sqrt(1 - 4 * a / std::pow(r, 1.5) + 3 * a * a / (r * r));
        std::vector<Grain> wild;
        for (const std::string& coordinates : both_coordinates) {
            const Grain tame(a, coordinates, r, 1e-4, 1e-3);
            frequency_error = worst_of(frequency_error, std::abs(tame.azimuthal.frequency() / orbital - 1),
                                       std::abs(tame.radial.frequency() / radial - 1),
                                       std::abs(tame.vertical.frequency() / vertical - 1));
            for (const Grain& grain : {tame, wild.emplace_back(a, coordinates, 9 - 4 * a, 0.6, 0.7)}) {
                energy_error = worst_of(energy_error, grain.energy_error);
                angular_momentum_error = worst_of(angular_momentum_error, grain.angular_momentum_error);
            }
        }
        // The two times differ by a function of the radius, so they agree on the time between passages of one.
        disagreement = worst_of(disagreement, std::abs(wild[0].radial.frequency() / wild[1].radial.frequency() - 1));
    }
    const auto error_with = [](double step_factor) {
        return Grain(0.9, both_coordinates[0], 5.4, 0.6, 0.7, step_factor).energy_error;
    };
    return {{"largest error of an orbital, radial or vertical frequency", frequency_error, at_most(1e-4),
             basis::tolerance("the exact frequencies (Bardeen, Press & Teukolsky 1972; Aliev & Galtsov 1981)")},
            {"largest error of the energy", energy_error, at_most(1e-6),
             basis::tolerance("the constants of geodesic motion")},
            {"largest error of the axial angular momentum", angular_momentum_error, at_most(1e-6),
             basis::tolerance("the constants of geodesic motion")},
            {"largest difference of an eccentric period between the coordinates", disagreement, at_most(1e-5),
             basis::tolerance("the same period in the other coordinates")},
            order_of_convergence("order of an eccentric orbit's energy error in the step", error_with(0.04),
                                 error_with(0.02), 4, "that of the drift's Runge–Kutta step")};
}

Figures michel(const Trial& trial) {
    Figures figures;
    compare_with_michel(both_coordinates[0], trial, figures);
    if (trial.is_full) compare_with_michel(both_coordinates[1], trial, figures);
    return figures;
}

}  // namespace periastron::verify
