#include "gravity/black_hole.hpp"

#include "base/error.hpp"
#include "hydro/fields.hpp"
#include "ranks/sums.hpp"

namespace periastron {
namespace {

class MovingHole final : public Module {
public:
    MovingHole(const BlackHole& settings, bool energy_follows_density, Domain& domain)
        : settings_(settings), energy_follows_density_(energy_follows_density), domain_(domain) {}

    [[nodiscard]] std::string name() const override { return "black hole"; }

    void declare(Particles& particles) override {
        particles.add(field::hole_pull);
        if (!particles.has_hole()) particles.hole() = settings_.given.value_or(Hole{});
    }

    [[nodiscard]] bool wants_all() const override { return has_gas_inside_; }

    void arrange(Particles& particles, const Stage& stage) override {
        drift(particles.hole(), stage);
        const Hole& hole = particles.hole();
        const auto position = particles[field::position];
        std::vector<std::uint8_t> is_inside(particles.size());
        const std::uint64_t count = ranks::total(stage.active.sum([&](std::size_t a) -> std::uint64_t {
            return is_inside[a] = norm(position[a] - hole.position) < hole.radius ? 1 : 0;
        }));
        if (count == 0) return;
        if (count == particles.total_size())
            throw SimulationError("the black hole absorbs the last of the gas at t = {:g}", stage.time);

        absorbed_energy_ += energy_in_field(particles) + own_energy(particles, stage, is_inside);
        const Vec3d in_field = angular_momentum_in_field(particles);
        absorb(particles, stage, is_inside);
        domain_.remove(particles, is_inside);
        absorbed_energy_ -= energy_in_field(particles);
        particles.hole().spin += in_field - angular_momentum_in_field(particles);
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        Hole& hole = particles.hole();
        if (stage.is_substep) drift(hole, stage);
        old_kicks_ = kicks_of(particles, stage);

        const Attraction attraction = settings_.attraction(hole.mass);
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto acceleration = particles[field::acceleration];
        const auto pull = particles[field::hole_pull];
        const auto own_limit = particles.if_present(field::step_limit);
        const std::vector<Nearest> blocks = stage.active.map_blocks([&](const Block& block) {
            Nearest nearest;
            for (std::size_t a = block.begin; a < block.end; ++a) {
                const Vec3d v = velocity[a] - hole.velocity;
                const Vec3d r = position[a] - hole.position;
                const double distance = std::max(norm(r), hole.radius);
                // Gas inside is about to be absorbed.
                pull[a] = distance > hole.radius ? attraction.pull(r, v) : Vec3d{};
                acceleration[a] += pull[a];
                const double limit =
                    settings_.step_factor * distance / std::sqrt(std::max(dot(v, v), distance * norm(pull[a])));
                if (!own_limit.empty()) own_limit[a] = std::min(own_limit[a], limit);
                nearest = {std::min(nearest.distance, distance), std::min(nearest.step, limit)};
            }
            return nearest;
        });
        step_ = Bounds::far;
        for (const Nearest& nearest : blocks) step_ = std::min(step_, nearest.step);
        has_gas_inside_ = stage.is_substep && ranks::any(std::ranges::any_of(blocks, [&](const Nearest& nearest) {
                              return nearest.distance <= hole.radius;
                          }));
    }

    void finish_rates(Particles& particles, const Stage& stage) override {
        Hole& hole = particles.hole();
        const Kicks kicks = kicks_of(particles, stage);
        hole.velocity -= (kicks.half_step - old_kicks_.half_step) / hole.mass;
        hole.acceleration =
            (stage.is_substep ? hole.acceleration + old_kicks_.force / hole.mass : Vec3d{}) - kicks.force / hole.mass;
    }

    [[nodiscard]] double step_limit() const override { return step_; }

    void transfer(const Archive& archive) override {
        step_ = ranks::least(step_);
        archive("step", step_);
        archive("absorbed_energy", absorbed_energy_);
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        const Hole& hole = particles.hole();
        const double in_field = energy_in_field(particles);
        const double kinetic = hole.mass * dot(hole.velocity, hole.velocity) / 2;
        row["mass"] += hole.mass;
        row["energy_kinetic"] += kinetic;
        row["energy_potential"] += in_field;
        row["energy_total"] += kinetic + in_field;
        row.add("momentum", hole.mass * hole.velocity);
        row.add("angular_momentum",
                hole.mass * cross(hole.position, hole.velocity) + hole.spin + angular_momentum_in_field(particles));
        row["energy_absorbed"] = absorbed_energy_;
        row["mass_black_hole"] = hole.mass;
        row.add("position_black_hole", hole.position);
        row.add("angular_momentum_black_hole", hole.spin);
    }

private:
    struct Nearest {
        double distance = Bounds::far;
        double step = Bounds::far;
    };

    /// What the hole exerts on the active particles, and the momentum which that gives them in half of their steps.
    struct Kicks {
        Vec3d force, half_step;
    };

    static Kicks kicks_of(const Particles& particles, const Stage& stage) {
        const auto mass = particles[field::mass];
        const auto pull = particles[field::hole_pull];
        const Durations step = stage.steps(particles);
        const Mat3d sums = sum_of_all(
            stage.active, [&](std::size_t a) { return mass[a] * Mat3d{pull[a], step[a] / 2 * pull[a], {}}; });
        return {sums.x, sums.y};
    }

    static void drift(Hole& hole, const Stage& stage) {
        const double dt = stage.since_evaluation;
        hole.position += dt * (hole.velocity + dt / 2 * hole.acceleration);
        hole.velocity += dt * hole.acceleration;
    }

    /// Merges at the velocities between two kicks, with which the leapfrog conserves both momenta exactly.
    static void absorb(Particles& particles, const Stage& stage, std::span<const std::uint8_t> is_inside) {
        Hole& hole = particles.hole();
        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto acceleration = particles[field::acceleration];
        const auto pull = particles[field::hole_pull];
        const Durations drift = stage.drifts(particles);
        const Durations step = stage.steps(particles);
        const Vec3d all_kicks = kicks_of(particles, stage).half_step;
        const Vec3d halfway = hole.velocity + all_kicks / hole.mass;
        const auto absorbed = [&](auto per_mass) {
            return sum_of_all(particles.size(), [&](std::size_t a) { return (is_inside[a] * mass[a]) * per_mass(a); });
        };
        const auto r = [&](std::size_t a) { return position[a] - hole.position; };
        const auto v = [&](std::size_t a) {
            return velocity[a] + (drift[a] - step[a] / 2) * acceleration[a] - halfway;
        };
        const double new_mass = hole.mass + absorbed([](std::size_t) { return 1.0; });
        const Vec3d moment = absorbed(r);
        const Vec3d momentum = absorbed(v);
        const Vec3d their_kicks = absorbed([&](std::size_t a) { return step[a] / 2 * pull[a]; });
        hole.spin += absorbed([&](std::size_t a) { return cross(r(a), v(a)); }) - cross(moment, momentum) / new_mass;
        hole.position += moment / new_mass;
        hole.velocity = halfway + (momentum - (all_kicks - their_kicks)) / new_mass;
        hole.radius *= new_mass / hole.mass;
        hole.mass = new_mass;
    }

    /// What the gas inside takes out of the run's energy, apart from that in the hole's field.
    [[nodiscard]] double own_energy(const Particles& particles, const Stage& stage,
                                    std::span<const std::uint8_t> is_inside) const {
        const Hole& hole = particles.hole();
        const auto mass = particles[field::mass];
        const auto velocity = particles[field::velocity];
        const auto acceleration = particles[field::acceleration];
        const auto energy = particles[field::internal_energy];
        const auto heating = particles.if_present(field::heating);
        const auto pressure = particles[field::pressure];
        const auto density = particles[field::density];
        const auto potential = particles.if_present(field::potential);
        const auto position = particles[field::position];
        const auto pull = particles[field::hole_pull];
        const Attraction attraction = settings_.attraction(hole.mass);
        const Durations drift = stage.drifts(particles);
        const Durations step = stage.steps(particles);
        const Mat3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
            if (is_inside[a] == 0) return Mat3d{};
            Vec3d v = velocity[a] + drift[a] * acceleration[a] - hole.velocity;
            v += step[a] / 2 * (attraction.pull(outside_horizon(position[a], hole), v) - pull[a]);
            const double warming = heating.empty() ? 0 : drift[a] * heating[a];
            const double work = energy_follows_density_ ? pressure[a] / density[a] : 0;
            return mass[a] *
                   Mat3d{{1, dot(v, v) / 2 + energy[a] + warming + work + (potential.empty() ? 0 : potential[a]), 0},
                         v,
                         {}};
        });
        return sums.x.y - dot(sums.y, sums.y) / (2 * (hole.mass + sums.x.x));
    }

    /// The offset from the hole. The field is singular at the horizon, so it is at least half way from there to the
    /// absorbing radius.
    [[nodiscard]] Vec3d outside_horizon(const Vec3d& position, const Hole& hole) const {
        const double least =
            (hole.radius + (settings_.law == ForceLaw::newtonian ? 0 : settings_.horizon_per_mass * hole.mass)) / 2;
        return norm(position - hole.position) < least ? Vec3d{least, 0, 0} : position - hole.position;
    }

    /// The sum of m `term(attraction, r, v)`.
    template <class Term>
    [[nodiscard]] std::invoke_result_t<Term, Attraction, Vec3d, Vec3d> sum_in_field(const Particles& particles,
                                                                                    Term term) const {
        const Hole& hole = particles.hole();
        const Attraction attraction = settings_.attraction(hole.mass);

        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        return sum_of_all(particles.size(), [&](std::size_t a) {
            return mass[a] * term(attraction, outside_horizon(position[a], hole), velocity[a] - hole.velocity);
        });
    }

    [[nodiscard]] double energy_in_field(const Particles& particles) const {
        return sum_in_field(particles, [](const Attraction& field, const Vec3d& r, const Vec3d& v) {
            return field.energy(r, v) - dot(v, v) / 2;
        });
    }

    [[nodiscard]] Vec3d angular_momentum_in_field(const Particles& particles) const {
        if (settings_.law != ForceLaw::tejeda_rosswog) return {};
        return sum_in_field(particles, [](const Attraction& field, const Vec3d& r, const Vec3d& v) {
            return field.angular_momentum(r, v) - cross(r, v);
        });
    }

    BlackHole settings_;
    bool energy_follows_density_;
    Domain& domain_;
    Kicks old_kicks_;  ///< of the active particles, from their last evaluation
    bool has_gas_inside_ = false;
    double step_ = 0;
    double absorbed_energy_ = 0;
};

}  // namespace

std::unique_ptr<Module> make_black_hole(const BlackHole& settings, bool energy_follows_density, Domain& domain) {
    return std::make_unique<MovingHole>(settings, energy_follows_density, domain);
}

}  // namespace periastron
