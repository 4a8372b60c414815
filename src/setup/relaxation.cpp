#include "setup/relaxation.hpp"

#include <cmath>
#include <numbers>

#include "base/console.hpp"
#include "base/findings.hpp"
#include "evolve/simulation.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/hand_over.hpp"
#include "setup/requirements.hpp"
#include "setup/star_errors.hpp"
#include "setup/unrelaxed_star.hpp"

namespace periastron {
namespace {

const Parameter<double> longest_parameter{
    {.key = "relaxation.time",
     .help = "The longest that a star is relaxed, in dynamical times √(R³/GM). For a profile R is at most twice the "
             "half-mass radius. Zero leaves it on its lattice.",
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

/// In dynamical times: a star at rest on its lattice has no kinetic energy either.
constexpr double shortest_relaxation = 6;
/// A settled star further than this from its model draws a warning.
constexpr double worst_profile_error = 0.05;
/// Stars collapse if their binding energy grows by this factor, or their step falls to this share of the longest.
constexpr double binding_of_collapse = 4;
constexpr double step_of_collapse = 1e-4;

/// Null if the scheme holds a star. docs/methods.md has the reasons.
const char* remedy_for_stirring(const Physics& physics) {
    const Scheme& scheme = physics.scheme;
    const bool has_faces = scheme.flux != Flux::viscosity;
    if (scheme.integrates_density)
        return has_faces || scheme.force_gradient != ForceGradient::kernel ? R"(hydro.density = "summation")" : nullptr;
    const bool needs_no_work = !has_faces && physics.eos->is_barotropic();
    if (scheme.is_consistent() || needs_no_work || scheme.flux == Flux::finite_volume) return nullptr;
    if (scheme.iterates_support()) return R"(hydro.compression = "density")";
    const bool is_lagrangian = !has_faces && !scheme.psi && scheme.force_gradient == ForceGradient::kernel;
    return is_lagrangian ? nullptr : R"(hydro.smoothing_length = "density")";
}

std::string remedy_for_collapse(const std::string& of_resolution) {
    return of_resolution + ", or a mass further below the largest that this matter bears";
}

/// A relaxation in progress, which can be stopped and resumed.
struct Settling {
    const Relaxation& relaxation;
    Workshop& workshop;
    std::string part;
    double dynamical_time;
    std::string remedy;  ///< for a collapse
    Simulation simulation;

    /// Kinetic over potential energy, of the stars alone.
    [[nodiscard]] double motion() const {
        const Particles& particles = simulation.particles();
        const auto mass = particles[field::mass];
        const auto potential = particles[field::potential];
        const auto position = particles[field::position];
        const auto star = particles[field::star];
        const std::array cores{particles.core_of(1), particles.core_of(2)};
        const auto in_core = [&](std::size_t a) {
            const PointMass& core = cores[star[a] - 1];
            if (core.mass == 0) return 0.0;
            return relaxation.physics.gravitation().attraction(core).potential(norm(position[a] - core.position));
        };
        return -2 * simulation.diagnostics()["swing"] /
               sum_of_all(mass.size(), [&](std::size_t a) { return mass[a] * (potential[a] + 2 * in_core(a)); });
    }

    /// Steps until `is_done()`. Then `share()` and `detail()` tell how far it is.
    void run(const std::string& title, double end, const auto& is_done, const auto& share, const auto& detail) {
        Progress progress(title, share());
        const double first_binding = simulation.diagnostics()["energy_potential"];
        double longest_step = 0;
        while (simulation.time() < end && !is_done()) {
            workshop.pause(part, simulation, false);
            simulation.step(end);
            const Diagnostics row = simulation.diagnostics();
            const double binding = row.value("energy_potential") / first_binding;
            longest_step = std::max(longest_step, row.value("dt"));
            const double step = simulation.time() < end ? row.value("dt") / longest_step : 1;
            if (binding > binding_of_collapse || step < step_of_collapse) {
                throw InputError(
                    "while {}, gas collapses: after {:.3g} dynamical times the binding energy is {:.3g} times the "
                    "first, and the step {:.2g} of the longest; {}",
                    title, simulation.time() / dynamical_time, binding, step, remedy);
            }
            if (ranks::any(progress.is_due())) progress.show(share(), detail());
        }
        workshop.pause(part, simulation, true);
    }

    void run_until_settled(const std::string& title) {
        const double end = relaxation.longest * dynamical_time;
        run(
            title, end,
            [&] {
                return simulation.time() >= shortest_relaxation * dynamical_time && motion() <= relaxation.tolerance;
            },
            [&] { return simulation.time() / end; }, [&] { return fmt::format("at most; motion {:.1e}", motion()); });
        if (motion() > relaxation.tolerance)
            Findings::add("the star has not settled to relaxation.tolerance; raise relaxation.time");
    }
};

/// Collective. Tells how the star has come out, and refuses one that has nothing to do with its model.
void judge(const Settling& settling, const Star& star, int number) {
    const Physics& physics = settling.relaxation.physics;
    const Particles& particles = settling.simulation.particles();
    const std::size_t count = particles.total_size();
    const StarErrors errors = StarErrors::of(particles, star, physics.units.gravitational_constant);
    // The model knows nothing of spin, but that can only make a star wider.
    const bool is_relaxed = star.spin == 0 ? errors.are_small() : !errors.is_too_compact();
    tell(fmt::format(
        "star {}: {} particles {} for {:.1f} dynamical times; kinetic over potential energy {:.1e}, "
        "rms density error {:.1f}% of the central value; {}",
        number, count, is_relaxed ? "relaxed" : "damped", settling.simulation.time() / settling.dynamical_time,
        settling.motion(), 100 * profile_error(particles, star), errors.description()));
    if (errors.are_gross() && star.temperature == 0) {
        throw InputError("star {} has not kept its structure: a radius is {:.3g} times the model's; {}", number,
                         1 + errors.radius, remedy_for(star, count, physics));
    }
    if (!is_relaxed) Findings::add(fmt::format("the star is far from its model; {}", remedy_for(star, count, physics)));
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
    scheme.speed_of_light.reset();
    relaxation.physics.spacetime.reset();
    if (scheme.dissipation.form == ViscosityForm::chow_monaghan) scheme.dissipation.form = ViscosityForm::signal;
    if (physics.eos->cold() != nullptr) scheme.dissipation.conductivity = 0;
    scheme.riemann.motion = ParticleMotion::lagrangian;
    scheme.integrates_density = false;
    if (scheme.flux == Flux::finite_volume) {
        Findings::add("with finite volumes, mass diffuses out of a star within a few dynamical times; mfm keeps it");
        scheme.flux = Flux::finite_mass;
    }
    if (const char* const remedy = remedy_for_stirring(physics); physics.gravity && remedy != nullptr)
        Findings::add(fmt::format("in this scheme a star stirs itself, and can contract or swell; set {}", remedy));
    relaxation.physics.point_masses.given.clear();
    relaxation.physics.uniform_gravity.reset();
    relaxation.physics.radiation_reaction.reset();
    relaxation.physics.observer.reset();
    relaxation.physics.expansion.reset();
    relaxation.physics.microphysics.reset();
    relaxation.physics.corotates = relaxation.physics.takes_census = false;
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

void judge_profile(double error) {
    if (error > worst_profile_error)
        Findings::add("the star is far from its model; use more particles or more neighbours");
}

Particles Relaxation::make_star(const Star& star, std::size_t count, int number, Workshop& workshop) const {
    const auto on_lattice = [&] {
        Particles particles = unrelaxed_star(star, count, *physics.eos, physics.units.gravitational_constant);
        mark_as_star(particles, 1);
        return particles;
    };
    if (longest == 0) return at_rest(on_lattice());

    Physics alone = physics;
    alone.black_hole.reset();
    // A profile may have a wide envelope with hardly a particle in it. Most stars end at twice their half-mass radius.
    const double filled = star.pressure ? std::min(2 * star.shape->radius_enclosing(0.5), 1.0) : 1;
    const double dynamical_time = std::pow(filled, 1.5) * star.dynamical_time(physics.units.gravitational_constant);
    Settling settling{*this,
                      workshop,
                      fmt::format("star_{}", number),
                      dynamical_time,
                      remedy_for_collapse(remedy_for(star, count, physics)),
                      Simulation(alone)};
    Simulation& simulation = settling.simulation;
    if (star.spin != 0) simulation.add(std::make_unique<TurningFigures>(std::vector<Spin>{star.spin}, dynamical_time));
    simulation.add(std::make_unique<Brake>(method, dynamical_time, *physics.eos, physics.units.gravitational_constant));
    if (!workshop.restore(settling.part, simulation)) simulation.start(on_lattice());
    settling.run_until_settled(fmt::format("relaxing star {}", number));

    judge(settling, star, number);
    Particles particles = at_rest(simulation.particles());
    mark_as_star(particles, 1);
    return particles;
}

Relaxation::Pair Relaxation::make_pair(Particles apart, const std::vector<Spin>& spins, double dynamical_time,
                                       std::optional<double> approach_time, Workshop& workshop) const {
    Settling settling{*this,
                      workshop,
                      "binary",
                      dynamical_time,
                      remedy_for_collapse("use more particles or more neighbours"),
                      Simulation(physics)};
    Simulation& simulation = settling.simulation;
    auto module = std::make_unique<TurningFigures>(spins, dynamical_time, approach_time);
    const TurningFigures& figures = *module;
    simulation.add(std::move(module));
    simulation.add(std::make_unique<Brake>(RelaxationMethod::damping, dynamical_time, *physics.eos,
                                           physics.units.gravitational_constant));
    if (!workshop.restore(settling.part, simulation)) simulation.start(std::move(apart));

    if (approach_time) {
        const double first_gap = figures.gap();
        settling.run(
            "bringing the stars to overflow", Range{}.high, [&] { return figures.gap() <= 0; },
            [&] { return std::clamp(1 - figures.gap() / first_gap, 0.0, 1.0); },
            [&] { return fmt::format("separation {:.4g}", figures.separation()); });
    } else {
        settling.run_until_settled("relaxing the binary");
        if (figures.gap() < 0) tell("note: gas lies above L1; the stars are in contact, or one overflows");
    }
    tell(fmt::format("binary: relaxed for {:.1f} dynamical times; separation {:g} and period {:g} in the run's units",
                     simulation.time() / dynamical_time, figures.separation(),
                     2 * std::numbers::pi / figures.orbital_frequency()));
    return {at_rest(simulation.particles()), figures.orbital_frequency()};
}

}  // namespace periastron
