/// What a star of a relativistic binary must do by itself: move without drag, and yield to tides as its model does.
#include "stars/tov.hpp"
#include "verify/long_run.hpp"

namespace periastron::verify {
namespace {

/// A star of the example `relativistic-merger`, on its finest mesh.
constexpr std::string_view lone_star = R"(
problem.name = "star"
units.system = "geometric"
spacetime = {type = "dynamical", formulation = "z4c"}
mesh = {cells = 24, spacing = 1.263, symmetry = "equatorial"}
star = [{mass = 1.35}]
eos = {type = "piecewise", name = "MS1b"}
output.interval = 1000
)";

/// M ω of the fundamental mode with l = 2, by the fit of Chan, Sham, Leung & Lin (2014).
double fundamental_mode(double deformability) {
    const double x = std::log(deformability);
    return 1.820e-1 + x * (-6.836e-3 + x * (-4.196e-3 + x * (5.215e-4 - x * 1.857e-5)));
}

double ellipticity_of(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    Vec3d sums;
    for (std::size_t a = 0; a < particles.size(); ++a) sums += mass[a] * times(position[a], position[a]);
    return (sums.x - sums.y) / (sums.x + sums.y);
}

}  // namespace

Figures moving_star(const Trial& trial) {
    const Scratch scratch(trial);
    constexpr double speed = 0.2;
    // A damped shift would let the coordinates creep after the star. Without that, Z4c needs more damping of its own.
    const Parameters parameters = parameters_of(
        lone_star, {fmt::format("star.velocity=[{}, 0, 0]", speed), "spacetime.shift_damping=0",
                    "spacetime.constraint_damping=0.06", trial.is_full ? "mesh.levels=8" : "mesh.levels=6",
                    trial.is_full ? "problem.particles=2000" : "problem.particles=1000"});
    const double crossing = Configuration::read(parameters).physics.spacetime.value().star_radius / speed;
    const int radii = trial.is_full ? 20 : 3;
    const Columns history = history_until(scratch.folder / "moving-star", parameters, radii * crossing);
    double speed_error = 0;
    // In the first radius the gauge settles.
    for (int first = 1; first + 2 <= radii; ++first) {
        const auto path = between(history, "position_centre_x", first * crossing, (first + 2) * crossing);
        const auto times = between(history, "time", first * crossing, (first + 2) * crossing);
        speed_error =
            worst_of(speed_error, std::abs((path.back() - path.front()) / (times.back() - times.front()) / speed - 1));
    }
    const auto [least, most] = std::ranges::minmax(history.at("density_max"));
    const double first_density = history.at("density_max").front();
    const Basis boost = basis::tolerance("the Lorentz boost of a static star");
    return {{fmt::format("largest error of the speed over two of {} radii", radii), speed_error, at_most(0.003), boost},
            {"largest change of the central density", worst_of(most / first_density - 1, 1 - least / first_density),
             at_most(0.01), boost},
            {"ADM mass over the star's times its Lorentz factor",
             history.at("mass_adm").front() * std::sqrt(1 - speed * speed) / 1.35, within(0.003, 1), boost}};
}

Figures tidal_mode(const Trial& trial) {
    const Configuration configuration = Configuration::read(parameters_of(
        lone_star,
        {trial.is_full ? "problem.particles=8000" : "problem.particles=1000", "spacetime.shift_damping=0.25"}));
    const Star& star = configuration.physics.spacetime.value().star.value();
    const double deformability = star.interior->tidal_deformability;
    const double frequency = fundamental_mode(deformability) / star.mass;
    Workshop workshop;
    Particles particles = configuration.recipe.make(workshop);
    // About the deformation of the last orbits.
    constexpr double amplitude = 0.03;
    for (std::size_t a = 0; a < particles.size(); ++a)
        particles[field::velocity][a] = amplitude * frequency * times(particles[field::position][a], Vec3d{1, -1, 0});
    Simulation simulation(configuration.physics);
    simulation.start(std::move(particles));

    const double round = ellipticity_of(simulation.particles());
    const std::size_t half_periods = trial.is_full ? 6 : 2;
    std::vector<double> crossings;
    std::vector<double> swings(1);
    for (double last = 0; crossings.size() < half_periods && frequency * simulation.time() < 30;) {
        const double before = simulation.time();
        simulation.advance_to(before + 0.1 / frequency);
        const double now = ellipticity_of(simulation.particles()) - round;
        swings.back() = std::max(swings.back(), std::abs(now));
        if (now * last < 0) {
            crossings.push_back(std::lerp(before, simulation.time(), last / (last - now)));
            swings.push_back(0);
        }
        last = now;
    }
    const double ratio = crossings.size() < half_periods
                             ? 0
                             : std::numbers::pi * static_cast<double>(half_periods) / crossings.back() / frequency;
    const double slope =
        std::log(fundamental_mode(1.01 * deformability) / fundamental_mode(deformability)) / std::log(1.01);
    Figures figures{{"frequency of the fundamental mode with l = 2, over that which the model's Λ implies", ratio,
                     within(trial.is_full ? 0.02 : 0.05, 1),
                     basis::tolerance("the relation of Chan, Sham, Leung & Lin (2014), which holds within 1 %")},
                    {"the Λ that it implies, over the model's", std::pow(ratio, 1 / slope)}};
    if (swings.size() > 4)
        figures.push_back({"share of the amplitude that is lost in a period", 1 - std::sqrt(swings[4] / swings[0])});
    return figures;
}

}  // namespace periastron::verify
