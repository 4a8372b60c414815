#include "gravity/radiation_reaction.hpp"

#include <numbers>

#include "gravity/components.hpp"
#include "numerics/interpolation.hpp"
#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron {

const Parameter<bool> parameter::radiation_reaction{
    {.key = "gravity.radiation_reaction",
     .help = "Whether gravitational waves shrink the orbit of a binary, in Newtonian gravity or a conformally flat "
             "spacetime. True by default for a binary in physical units.",
     .fallback = false}};

const Parameter<double> parameter::angular_momentum_loss{
    {.key = "orbit.angular_momentum_loss",
     .help = "The share of the orbit's angular momentum that an artificial drag removes in each revolution, to show "
             "what such an error does.",
     .range = from(0, 0.5)}};

namespace {

/// Beside a hole: 1 for the particles of the star, and 0 for its debris.
const Field<double> is_in_star{{.name = "is_in_star", .is_scratch = true}};

struct PointMasses {
    double mass_1 = 0;
    double mass_2 = 0;
    Vec3d separation{};
    Vec3d velocity{};

    static PointMasses of(const CentreOfMass& first, const CentreOfMass& second) {
        return {first.mass, second.mass, first.position - second.position, first.velocity - second.velocity};
    }

    /// Follows Kepler's law through a substep, in which the stars' centres are not known. Within `core` the stars have
    /// merged, and the pull falls to zero.
    void coast(double gravitational_constant, double dt, double core) {
        separation += dt / 2 * velocity;
        velocity -= dt * gravitational_constant * (mass_1 + mass_2) / std::pow(std::max(norm(separation), core), 3) *
                    separation;
        separation += dt / 2 * velocity;
    }
};

class Reaction final : public Module {
public:
    explicit Reaction(const RadiationReaction& reaction) : reaction_(reaction) {}

    [[nodiscard]] std::string name() const override { return "radiation reaction"; }

    void declare(Particles& particles) override {
        if (particles.has_hole()) particles.add(is_in_star);
    }

    void start(Particles& particles) override {
        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const auto star = particles[field::star];
        contact_ = particles.hole().radius;
        for (const std::uint64_t which : {1, 2}) {
            const CentreOfMass centre = centre_of_star(particles, which);
            if (centre.mass == 0) continue;
            const double inertia = sum_of_all(particles.size(), [&](std::size_t a) {
                const Vec3d r = position[a] - centre.position;
                return star[a] == which ? mass[a] * dot(r, r) : 0;
            });
            // The radius of the uniform sphere with this moment of inertia.
            contact_ += std::sqrt(5 * inertia / (3 * centre.mass));
        }
    }

    void begin_substeps(const Particles& particles) override { orbit_ = orbit_of(particles); }

    void add_rates(Particles& particles, const Stage& stage) override {
        if (stage.is_substep) {
            orbit_.coast(reaction_.gravitational_constant, stage.since_evaluation, contact_ / 2);
        } else {
            if (particles.has_hole()) mark_star(particles);
            orbit_ = orbit_of(particles);
        }
        const auto [mass_1, mass_2, separation, velocity] = orbit_;
        // Point masses stop describing the stars once they overlap: the force fades from contact to half of it.
        const double strength = smooth_step(2 * norm(separation) / contact_ - 1);
        const double reduced_mass = mass_1 * mass_2 / (mass_1 + mass_2);
        Vec3d force;
        if (strength > 0 && reduced_mass > 0) {
            force = strength * reduced_mass * reaction_.relative_acceleration(mass_1, mass_2, separation, velocity);
            push(particles, stage.active, force);
        }

        if (stage.is_within_step()) return;
        const double dt = stage.step;
        const double luminosity = -dot(force, velocity);
        const double torque = -cross(separation, force).z;
        energy_ += dt * (std::exchange(luminosity_, luminosity) + luminosity) / 2;
        angular_momentum_ += dt * (std::exchange(torque_, torque) + torque) / 2;
    }

    void transfer(const Archive& archive) override {
        archive("contact", contact_);
        archive("luminosity", luminosity_);
        archive("torque", torque_);
        archive("energy", energy_);
        archive("angular_momentum", angular_momentum_);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        row["energy_radiated"] = energy_;
        row["angular_momentum_radiated_z"] = angular_momentum_;
    }

private:
    static PointMasses orbit_of(const Particles& particles) {
        if (!particles.has_hole()) return PointMasses::of(centre_of_star(particles, 1), centre_of_star(particles, 2));
        const PointMass hole = particles.hole();
        const CentreOfMass star =
            centre_of_mass(particles, [marks = particles[is_in_star]](std::size_t a) { return marks[a] > 0; });
        return PointMasses::of(star.mass > 0 ? star : CentreOfMass{}, {hole.mass, hole.position, hole.velocity});
    }

    void mark_star(Particles& particles) const {
        const Component star = find_components(particles, {particles, reaction_.gravitational_constant})[0];
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto potential = particles[field::potential];
        const auto marks = particles[is_in_star];
        parallel_for(marks.size(),
                     [&](std::size_t a) { marks[a] = star.holds(position[a], velocity[a], potential[a]) ? 1 : 0; });
    }

    /// `force` acts on the first body, and its opposite on the second.
    void push(Particles& particles, const Subset& active, const Vec3d& force) const {
        const auto acceleration = particles[field::acceleration];
        const std::array<Vec3d, 3> of_star{Vec3d{}, force / orbit_.mass_1, -force / orbit_.mass_2};
        if (!particles.has_hole()) {
            const auto star = particles[field::star];
            return active.for_each([&](std::size_t a) { acceleration[a] += of_star[star[a] < 3 ? star[a] : 0]; });
        }
        const auto marks = particles[is_in_star];
        const auto pull = particles[field::hole_pull];
        active.for_each([&](std::size_t a) {
            acceleration[a] += marks[a] * of_star[1];
            pull[a] += marks[a] * of_star[1];
        });
    }

    RadiationReaction reaction_;
    PointMasses orbit_;
    double contact_ = 0;
    double luminosity_ = 0;
    double torque_ = 0;
    double energy_ = 0;
    double angular_momentum_ = 0;
};

}  // namespace

std::optional<RadiationReaction> RadiationReaction::read(Parameters& parameters, bool has_self_gravity) {
    if (!has_self_gravity) return std::nullopt;
    const bool has_waves = parameters.get(parameter::radiation_reaction);
    const double loss = parameters.find(parameter::angular_momentum_loss).value_or(0);
    if (!has_waves && loss == 0) return std::nullopt;
    const UnitSystem& units = parameters.units();
    if (!has_waves) return RadiationReaction{units.gravitational_constant, Range{}.high, loss};
    if (!units.speed_of_light) {
        parameters.refuse(parameter::radiation_reaction,
                          "needs the speed of light; set units.system to \"cgs\" or \"geometric\"");
    }
    return RadiationReaction{units.gravitational_constant, *units.speed_of_light, loss};
}

Vec3d RadiationReaction::relative_acceleration(double mass_1, double mass_2, const Vec3d& separation,
                                               const Vec3d& velocity) const {
    const double r = norm(separation);
    const Vec3d n = separation / r;
    const double potential = gravitational_constant * (mass_1 + mass_2) / r;
    const double v2 = dot(velocity, velocity);
    const double factor = 1.6 * (gravitational_constant * mass_1 / r) * (gravitational_constant * mass_2 / r) /
                          (r * std::pow(speed_of_light, 5));
    const Vec3d tangential = velocity - dot(n, velocity) * n;
    const double revolutions = norm(tangential) / (2 * std::numbers::pi * r);  // in a unit of time
    return factor * ((3 * v2 + 17 * potential / 3) * dot(n, velocity) * n - (v2 + 3 * potential) * velocity) -
           loss_per_orbit * revolutions * tangential;
}

double RadiationReaction::inspiral_speed(double mass_1, double mass_2, double separation) const {
    return -12.8 * std::pow(gravitational_constant / separation, 3) * mass_1 * mass_2 * (mass_1 + mass_2) /
           std::pow(speed_of_light, 5);
}

std::unique_ptr<Module> make_radiation_reaction(const RadiationReaction& reaction) {
    return std::make_unique<Reaction>(reaction);
}

}  // namespace periastron
