#include "setup/relaxation.hpp"

#include <cmath>

#include "base/console.hpp"
#include "evolve/simulation.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/lattice.hpp"
#include "setup/requirements.hpp"
#include "stars/lane_emden.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

const Parameter<double> longest_parameter{
    {.key = "relaxation.time",
     .help = "The longest that a star is relaxed, in dynamical times √(R³/GM). Zero leaves it on its lattice.",
     .fallback = 40,
     .range = from(0)}};
const Parameter<double> tolerance_parameter{
    {.key = "relaxation.tolerance",
     .help = "A star has settled when kinetic over potential energy is below this.",
     .fallback = 1e-6,
     .range = above(0)}};

const Choice<RelaxationMethod> method_parameter{
    {.key = "relaxation.method",
     .help = "How a star loses its motion. To friction, or by being stopped whenever its kinetic energy peaks.",
     .fallback = "damping"},
    {{"damping", RelaxationMethod::damping}, {"halted-pendulum", RelaxationMethod::halted_pendulum}}};

const Field<double> held_entropy{{"held_entropy"}};  ///< u / ρ^(Γ-1)

constexpr std::size_t fewest_particles = 100;
/// In dynamical times: a star at rest on its lattice has no kinetic energy either.
constexpr double shortest_relaxation = 6;
/// A settled star further than this from its model draws a warning.
constexpr double worst_profile_error = 0.05;

/// Takes kinetic energy out, and keeps each particle's entropy. Cold matter stays cold.
class Brake final : public Module {
public:
    Brake(RelaxationMethod method, double dynamical_time, const EquationOfState& eos)
        : friction_(method == RelaxationMethod::damping ? 1.5 / dynamical_time : 0), eos_(eos) {}

    [[nodiscard]] std::string name() const override { return "relaxation"; }

    void add_rates(Particles& particles, const Stage& /*stage*/) override {
        const auto velocity = particles[field::velocity];
        const auto acceleration = particles[field::acceleration];
        parallel_for(particles.size(), [&](std::size_t a) { acceleration[a] -= friction_ * velocity[a]; });
    }

    void finish_step(Particles& particles, const Stage& /*stage*/) override {
        const auto mass = particles[field::mass];
        const auto velocity = particles[field::velocity];
        const double kinetic =
            sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * dot(velocity[a], velocity[a]) / 2; });
        const double before = std::exchange(kinetic_, kinetic);
        if (friction_ > 0) {
            swing_ = kinetic;
        } else if (kinetic < before) {
            // Like a pendulum, the star is nearest to its rest when it moves fastest (Kaltenborn et al. 2023).
            std::ranges::fill(velocity, Vec3d{});
            swing_ = before;
            kinetic_ = 0;
        }

        const auto entropy = particles.if_present(held_entropy);
        const auto density = particles[field::density];
        const auto energy = particles[field::internal_energy];
        const double exponent = eos_.gamma().value_or(0) - 1;
        parallel_for(entropy.size(), [&](std::size_t a) { energy[a] = entropy[a] * std::pow(density[a], exponent); });
        if (const ColdMatter* cold = eos_.cold())
            parallel_for(energy.size(), [&](std::size_t a) { energy[a] = cold->at(density[a]).energy; });
    }

    [[nodiscard]] double step_limit() const override { return 0.3 / friction_; }

    void transfer(const Archive& archive) override {
        archive("kinetic", kinetic_);
        archive("swing", swing_);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        row["swing"] = std::max(swing_, kinetic_);
    }

private:
    double friction_;
    const EquationOfState& eos_;
    double kinetic_ = 0;
    double swing_ = 0;  ///< the kinetic energy at its last peak, or under friction the present one
};

Particles unrelaxed_star(const Star& star, std::size_t count, const Physics& physics) {
    const auto radius_enclosing = [&](double share) { return star.radius * star.shape->radius_enclosing(share); };
    Particles particles = stretched_ball(count, star.mass, radius_enclosing);
    if (physics.eos->is_barotropic()) return particles;

    const auto position = particles[field::position];
    const auto energy = particles[field::internal_energy];
    // The outermost particle stands for the mass about it, not for the empty surface.
    const double outermost = radius_enclosing(1 - 0.5 / static_cast<double>(count));
    const auto density = [&](std::size_t a) { return star.density(std::min(norm(position[a]), outermost)); };
    if (const ColdMatter* cold = physics.eos->cold()) {
        for (std::size_t a = 0; a < energy.size(); ++a) energy[a] = cold->at(density(a)).energy;
        return particles;
    }

    particles.add(held_entropy);
    const auto entropy = particles[held_entropy];
    const double k = polytropic_constant(star, physics.units.gravitational_constant);
    const double exponent = physics.eos->gamma().value_or(0) - 1;
    for (std::size_t a = 0; a < energy.size(); ++a) {
        energy[a] = k * std::pow(density(a), star.gamma.value_or(0) - 1) / exponent;
        entropy[a] = energy[a] / std::pow(density(a), exponent);
    }
    return particles;
}

Particles at_rest(const Particles& settled, int number) {
    Particles particles = settled.essentials();
    const Vec3d centre = centre_of_mass(particles).position;
    for (Vec3d& position : particles[field::position]) position -= centre;
    std::ranges::fill(particles[field::velocity], Vec3d{});
    particles.add(field::star);
    std::ranges::fill(particles[field::star], number);
    return particles;
}

}  // namespace

Relaxation Relaxation::read(Parameters& parameters, const Physics& physics) {
    require_open_space(parameters, physics);
    Relaxation relaxation{physics, parameters.get(longest_parameter)};
    if (relaxation.longest > 0) {
        relaxation.tolerance = parameters.get(tolerance_parameter);
        relaxation.method = parameters.pick(method_parameter);
    }
    // Entropy is held by setting the internal energy, and particles keep their mass and move with the gas.
    Scheme& scheme = relaxation.physics.scheme;
    scheme.energy_variable = EnergyVariable::internal;
    scheme.dissipation.mass_exchange = 0;
    scheme.riemann.motion = ParticleMotion::lagrangian;
    scheme.integrates_density = false;
    if (scheme.flux == Flux::finite_volume) scheme.flux = Flux::finite_mass;
    relaxation.physics.uniform_gravity.reset();
    relaxation.physics.radiation_reaction.reset();
    relaxation.physics.observer.reset();
    relaxation.physics.integrator = IntegratorKind::leapfrog;
    relaxation.physics.stepping = Stepping::global;
    relaxation.physics.longest_step = Range{}.high;
    return relaxation;
}

void Relaxation::check(Parameters& parameters, std::size_t count) const {
    if (count < fewest_particles) {
        parameters.refuse(
            parameter::problem_particles,
            fmt::format("leaves a star with {} particles; each needs at least {}", count, fewest_particles));
    }
    if (longest > 0 && !physics.gravity)
        parameters.refuse(longest_parameter, "must be 0 without gravity.self, which holds a star together");
    if (longest > 0 && physics.eos->gamma().value_or(2) <= 4.0 / 3 + 1e-3) {
        parameters.refuse(parameter::eos_gamma,
                          "must be above 4/3 for a star to be stable; for a softer structure set star.gamma");
    }
}

double profile_error(const Particles& particles, const Star& star) {
    const Vec3d centre = centre_of_mass(particles).position;
    const auto position = particles[field::position];
    const auto density = particles[field::density];
    const double total = sum_of_all(
        particles.size(), [&](std::size_t a) { return square(density[a] - star.density(norm(position[a] - centre))); });
    return std::sqrt(total / static_cast<double>(particles.total_size())) / star.density(0);
}

Particles Relaxation::make_star(const Star& star, std::size_t count, int number, Workshop& workshop) const {
    if (longest == 0) return at_rest(unrelaxed_star(star, count, physics), number);

    const double dynamical_time = star.dynamical_time(physics.units.gravitational_constant);
    const std::string part = fmt::format("star_{}", number);
    Simulation simulation(physics);
    simulation.add(std::make_unique<Brake>(method, dynamical_time, *physics.eos));
    if (!workshop.restore(part, simulation)) simulation.start(unrelaxed_star(star, count, physics));

    const auto motion = [&] {
        Diagnostics row = simulation.diagnostics();
        return -row["swing"] / row["energy_potential"];
    };
    const double end = longest * dynamical_time;
    {
        Progress progress(fmt::format("relaxing star {}", number), simulation.time() / end);
        while (simulation.time() < end &&
               (simulation.time() < shortest_relaxation * dynamical_time || motion() > tolerance)) {
            workshop.pause(part, simulation, false);
            simulation.step(end);
            if (ranks::any(progress.is_due()))
                progress.show(simulation.time() / end, fmt::format("at most; motion {:.1e}", motion()));
        }
    }
    workshop.pause(part, simulation, true);

    const double error = profile_error(simulation.particles(), star);
    tell(
        fmt::format("star {}: {} particles relaxed for {:.1f} dynamical times; kinetic over potential energy {:.1e}, "
                    "rms density error {:.1f}% of the central value",
                    number, count, simulation.time() / dynamical_time, motion(), 100 * error));
    if (motion() > tolerance) tell("warning: the star has not settled to relaxation.tolerance; raise relaxation.time");
    if (error > worst_profile_error)
        tell("warning: the star is far from its model; use more particles or more neighbours");
    return at_rest(simulation.particles(), number);
}

}  // namespace periastron
