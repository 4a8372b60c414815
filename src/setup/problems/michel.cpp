/// A ball of gas that falls steadily into a hole (Michel 1972). Its edge is free, and sends a rarefaction inward.
#include "analysis/michel_flow.hpp"
#include "base/error.hpp"
#include "numerics/interpolation.hpp"
#include "setup/lattice.hpp"
#include "setup/problem.hpp"

namespace periastron {
namespace {

const Parameter<double> sonic_radius{{.key = "problem.sonic_radius",
                                      .help = "Where Michel's flow passes the speed of sound, in units of GM/c².",
                                      .fallback = 8,
                                      .range = from(2, 1e4)}};
const Parameter<double> sonic_density{{.key = "problem.sonic_density",
                                       .help = "Its density there.",
                                       .fallback = 1,
                                       .dimension = dimension::density,
                                       .range = above(0)}};
const Parameter<double> outer_radius{{.key = "problem.outer_radius",
                                      .help = "The radius of its ball of gas, in units of GM/c².",
                                      .fallback = 20,
                                      .range = from(3, 1e6)}};

/// Radii are in units of the hole's mass.
struct MichelBall {
    Spacetime spacetime;
    MichelFlow flow;
    double density_unit;
    double outer;
    std::size_t count;

    /// dt/dτ, from the norm of the four-velocity.
    [[nodiscard]] double dilation(double radius) const {
        const LineElement<Wide> g = spacetime.metric->at({radius * spacetime.mass, 0, 0});
        const double inflow = flow.at(radius).inflow;
        const double mixed = g.ti.x[0] * inflow;
        const double spatial = 1 + g.ij.xx[0] * square(inflow);
        return spatial / (mixed + std::sqrt(square(mixed) - g.tt[0] * spatial));
    }

    [[nodiscard]] Particles make() const {
        const double inner = spacetime.absorbing_radius / spacetime.mass;
        const auto per_radius = [&](double r) {
            return 4 * std::numbers::pi * r * r * flow.at(r).density * dilation(r);
        };
        // The lattice fills the hole too, as if the density stayed the same there.
        std::vector<double> radii{0, inner};
        std::vector<double> masses{0, inner * per_radius(inner) / 3};
        constexpr int shells = 1000;
        for (int i = 1; i <= shells; ++i) {
            const double next = inner * std::pow(outer / inner, static_cast<double>(i) / shells);
            masses.push_back(masses.back() + (next - radii.back()) * per_radius((radii.back() + next) / 2));
            radii.push_back(next);
        }
        const double total = masses.back();
        for (double& mass : masses) mass = std::cbrt(mass / total);
        Particles particles = stretched_ball(count, total * density_unit * power<3>(spacetime.mass), [&](double share) {
            return spacetime.mass * interpolate(masses, radii, std::cbrt(share));
        });

        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto energy = particles[field::internal_energy];
        const double c = spacetime.speed_of_light;
        std::vector<std::uint32_t> outside;
        for (std::uint32_t a = 0; a < particles.size(); ++a) {
            const double radius = norm(position[a]) / spacetime.mass;
            if (radius <= inner) continue;
            outside.push_back(a);
            const MichelFlow::State state = flow.at(radius);
            velocity[a] = -c * state.inflow / (dilation(radius) * norm(position[a])) * position[a];
            energy[a] = c * c * state.energy;
        }
        particles.reorder(outside);
        return particles;
    }
};

void suggest_michel(Parameters& parameters) {
    parameters.suggest("spacetime.type = 'schwarzschild'\nhydro.energy_variable = 'entropy'");
    parameters.suggest(parameter::eos_gamma, 4.0 / 3);
}

Recipe plan_michel(Parameters& parameters, const Physics& physics) {
    if (!physics.spacetime || !physics.spacetime->has_hole() || physics.spacetime->a != 0)
        parameters.refuse(parameter::spacetime_type, R"(must be "schwarzschild" for Michel's flow)");
    if (parameters.get(parameter::eos_type) != "ideal")
        parameters.refuse(parameter::eos_type, R"(must be "ideal" for Michel's flow)");
    const double gamma = parameters.get(parameter::eos_gamma);
    if (gamma > 5.0 / 3 + 1e-9) parameters.refuse(parameter::eos_gamma, "must be at most 5/3 for Michel's flow");
    const double sonic = parameters.get(sonic_radius);
    if (const double least = MichelFlow::least_sonic_radius(gamma); sonic <= least)
        parameters.refuse(sonic_radius, fmt::format("must be above {:g}, or the gas would be infinitely hot", least));
    const MichelBall ball{*physics.spacetime, MichelFlow(gamma, sonic), parameters.get(sonic_density),
                          parameters.get(outer_radius),
                          static_cast<std::size_t>(parameters.get(parameter::problem_particles))};
    if (ball.outer * ball.spacetime.mass < 1.2 * ball.spacetime.absorbing_radius)
        parameters.refuse(outer_radius, "must lie well outside the absorbing radius");
    return {[count = ball.count] { return count; }, [ball](Workshop&) { return ball.make(); }};
}

}  // namespace

namespace problem {
extern const Problem michel{suggest_michel, plan_michel};
}

}  // namespace periastron
