#include "setup/tov_particles.hpp"

#include "base/console.hpp"
#include "base/findings.hpp"
#include "evolve/simulation.hpp"
#include "hydro/thermodynamics.hpp"
#include "setup/hand_over.hpp"
#include "setup/placement.hpp"
#include "setup/relaxation.hpp"
#include "setup/unrelaxed_star.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

const Parameter<double> mass_contrast_parameter{
    {.key = "problem.mass_contrast",
     .help =
         "How many times as heavy the particles of a TOV star are at its centre as at its surface. Light ones resolve "
         "the outer layers. Above 1 the volume weight is unity and the support follows the number density, by default.",
     .fallback = 1,
     .range = from(1, 100)}};

const Field<Vec3d> last_move{{"last_move", dimension::length}};

/// A sweep moves each particle as far as its force would in its own longest step, and adds most of its last move. The
/// gas has no momentum meanwhile, so it neither dissipates nor changes its entropy. The time counts the sweeps.
class Descent final : public Integrator {
public:
    explicit Descent(double inertia) : inertia_(inertia) {}

    double step(Particles& particles, const Interval& interval, Dynamics& dynamics) override {
        constexpr double longest_push = 0.01;  // in supports
        particles.add(last_move);
        const auto position = particles[field::position];
        const auto acceleration = particles[field::acceleration];
        const auto support = particles[field::support];
        const auto dt = particles[field::step_limit];
        const auto move = particles[last_move];
        parallel_for(particles.size(), [&](std::size_t a) {
            const double factor = std::min(square(dt[a]), longest_push * support[a] / norm(acceleration[a]));
            move[a] = inertia_ * move[a] + factor * acceleration[a];
            position[a] += move[a];
        });
        Stage stage{.time = interval.start + 1, .since_evaluation = 1, .ends_step = true, .step = 1};
        stage.active = Subset(particles.size());
        dynamics.arrange(1, stage);
        dynamics.evaluate(stage);
        dynamics.finish_step(stage);
        return 1;
    }

private:
    double inertia_;
};

Physics without_dissipation(Physics physics) {
    Scheme& scheme = physics.scheme;
    scheme.dissipation = {};
    // A Riemann solver's pressure depends on the reconstruction even at rest.
    if (scheme.flux == Flux::viscosity) {
        scheme.gradient.reset();
        scheme.reconstruction = Reconstruction::none;
    }
    scheme.courant = 0.6;
    if (!physics.eos->is_barotropic()) scheme.energy_variable = EnergyVariable::entropy;
    if (scheme.support_rule == SupportRule::evolved) scheme.support_rule = SupportRule::density;
    physics.mesh.reset();
    physics.microphysics.reset();
    physics.spacetime.value().step_factor = 0.1;
    physics.integrator = IntegratorKind::leapfrog;
    physics.stepping = Stepping::global;
    return physics;
}

/// On a stretched lattice, each with the entropy of the model at its place.
Particles first_particles(const Star& star, const TovPlacement& placement, const Physics& physics) {
    const EquationOfState& eos = *physics.eos;
    Particles particles =
        unrelaxed_star(star, placement.count, eos, physics.units.gravitational_constant, placement.mass_contrast);
    mark_as_star(particles, 1);
    if (eos.is_barotropic()) return particles;
    particles.add(field::entropy);
    const auto entropy = particles[field::entropy];
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const auto set_entropy = [&](std::size_t a, double cold, double /*pressure*/) {
        entropy[a] = std::max(energy[a] - cold, 0.0) / std::pow(density[a], eos.thermal_gamma().value_or(1) - 1);
    };
    if (eos.cold() != nullptr) {
        for_each_cold_state(eos, particles, Subset(particles.size()), set_entropy);
    } else {
        parallel_for(particles.size(), [&](std::size_t a) { set_entropy(a, 0, 0); });
    }
    return particles;
}

}  // namespace

void TovPlacement::suggest(Parameters& parameters) {
    if (parameters.get(mass_contrast_parameter) > 1)
        parameters.suggest(R"(hydro = {volume_weight = "unity", smoothing_length = "number-density"})");
}

TovPlacement TovPlacement::read(Parameters& parameters, const Scheme& scheme, std::size_t stars) {
    const auto count = static_cast<std::size_t>(parameters.get(parameter::problem_particles));
    if (count < stars * Relaxation::fewest_particles)
        parameters.refuse(parameter::problem_particles,
                          fmt::format("must be at least {}", stars * Relaxation::fewest_particles));
    // Enough for the longest wave to die away.
    parameters.suggest(
        parameter::problem_iterations,
        static_cast<std::int64_t>(15 * std::cbrt(static_cast<double>(count) / static_cast<double>(stars))));
    const double contrast = parameters.get(mass_contrast_parameter);
    if (contrast > 1 && scheme.volume_weight == VolumeWeight::mass)
        Findings::add(
            R"(with hydro.volume_weight = "mass" the lighter particles will sink into the star; use "unity")");
    return {count, parameters.get(parameter::problem_iterations), contrast};
}

Particles TovPlacement::settle(const Physics& physics, int number, const std::function<Particles()>& first,
                               Workshop& workshop) const {
    // This damps the longest wave about critically.
    const double inertia = 1 - 1 / std::cbrt(static_cast<double>(count));
    Simulation simulation(without_dissipation(physics), std::make_unique<Descent>(inertia));
    const std::string part = fmt::format("star_{}", number);
    if (!workshop.restore(part, simulation)) {
        Particles particles = first();
        particles.add(field::step_limit);
        simulation.start(std::move(particles));
    }
    const auto end = static_cast<double>(sweeps);
    Progress progress("artificial pressure", simulation.time() / end);
    while (simulation.time() < end) {
        workshop.pause(part, simulation, false);
        simulation.step(end);
        if (progress.is_due()) progress.show(simulation.time() / end, "");
    }
    workshop.pause(part, simulation, true);
    return simulation.particles();
}

Particles TovPlacement::place(const Physics& physics, Workshop& workshop) const {
    const Star star = in_coordinates(physics.spacetime.value().star.value());
    const Particles settled = settle(physics, 1, [&] { return first_particles(star, *this, physics); }, workshop);
    const double error = profile_error(settled, star);
    tell(fmt::format("star 1: {} particles placed in {} sweeps; rms density error {:.1f}% of the central value", count,
                     sweeps, 100 * error));
    judge_profile(error);
    return at_rest(settled);
}

}  // namespace periastron
