#include "gravity/point_masses.hpp"

#include <numeric>

#include "base/console.hpp"
#include "base/strip.hpp"
#include "gravity/absorption.hpp"
#include "gravity/few_body.hpp"
#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

// `field::hole_pull` is the sum over the point masses. With several, these two give each one's part of it again:
/// where a particle was at its last evaluation,
const Field<Vec3d> evaluated_at{{"evaluated_at", dimension::length}};
/// and which that was, counted from the last one of all particles.
const Field<std::uint64_t> evaluation{{"evaluation"}};

/// So that a run can be stopped, a step is at most this many time scales of the closest pair of point masses.
constexpr double most_time_scales = 1000;

/// What a point mass exerts on the active particles, and the momentum which that gives them in half of their steps.
struct Kicks {
    Vec3d force, half_step;

    /// Collective.
    static Kicks of(const Particles& particles, const Stage& stage, std::span<const Vec3d> pull) {
        const auto mass = particles[field::mass];
        const Durations step = stage.steps(particles);
        const Mat3d sums = sum_of_all(
            stage.active, [&](std::size_t a) { return mass[a] * Mat3d{pull[a], step[a] / 2 * pull[a], {}}; });
        return {sums.x, sums.y};
    }

    void add(const Kicks& other, double sign = 1) {
        force += sign * other.force;
        half_step += sign * other.half_step;
    }
};

/// Gas inside is about to be absorbed, and feels nothing.
Vec3d pull_of(const PointMass& point, const Attraction& attraction, const Vec3d& r, const Vec3d& v) {
    return norm(r) < point.radius ? Vec3d{} : attraction.pull(r, v);
}

/// The few particles inside either radius go one by one.
[[gnu::flatten]] Vec3<Wide> pull_of(const PointMass& point, const Attraction& attraction, const Vec3<Wide>& r,
                                    const Vec3<Wide>& v) {
    if (point.mass == 0) return {};
    const Vec3<Wide> outside = attraction.unsoftened_pull(r, v);
    const LaneBits inside = (norm(r) < std::max(point.radius, point.softening)).bits();
    if (inside == 0) return outside;
    std::array<Vec3d, lane_count> pulls;
    for (int lane = 0; lane < lane_count; ++lane)
        pulls[lane] = (inside >> lane & 1) != 0 ? pull_of(point, attraction, lane_of(r, lane), lane_of(v, lane))
                                                : lane_of(outside, lane);
    return Strip{0, lane_count}.load(pulls);
}

class MovingPointMasses : public Module {
public:
    MovingPointMasses(const PointMassContext& context, Domain& domain) : context_(context), domain_(domain) {}

    [[nodiscard]] std::string name() const override { return "point masses"; }

    void declare(Particles& particles) override {
        particles.add(field::hole_pull);
        if (particles.point_masses().size() > 1) {
            particles.add(evaluated_at);
            particles.add(evaluation);
        }
        history_ = {particles.point_masses()};
        heirs_.resize(particles.point_masses().size());
        std::iota(heirs_.begin(), heirs_.end(), 0);
    }

    void start(Particles& particles) override {
        for (const PointMass& point : particles.point_masses()) {
            if (!point.is_black_hole) ids_.push_back(point.id);
        }
        drift(particles, {});
        drop_merged(particles);
    }

    [[nodiscard]] bool wants_all() const override { return has_gas_inside_; }

    void arrange(Particles& particles, const Stage& stage) override {
        drift(particles, stage);
        old_kicks_ = kicks_of(particles, stage);
        drop_merged(particles);
        for (std::size_t k = 0; k < old_kicks_.size(); ++k) {
            absorbed_energy_ +=
                absorb_gas(particles.point_masses()[k], old_kicks_[k].half_step, particles, stage, context_, domain_);
        }
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        if (stage.is_substep) {
            drift(particles, stage);
            old_kicks_ = kicks_of(particles, stage);
        } else {
            history_.clear();
            if (!stage.ends_step) old_kicks_.assign(particles.point_masses().size(), {});
        }
        history_.push_back(particles.point_masses());
        stage.active.fill(particles.if_present(evaluation), history_.size() - 1);
        if (const auto place = particles.if_present(evaluated_at); !place.empty())
            stage.active.for_each(
                [place, position = particles[field::position]](std::size_t a) { place[a] = position[a]; });
        attract(particles, stage);
        if (!context_.has_drag) recoil(particles, stage);
    }

    void finish_rates(Particles& particles, const Stage& stage) override {
        if (context_.has_drag) recoil(particles, stage);
    }

    [[nodiscard]] double step_limit() const override { return step_; }

    void transfer(const Archive& archive) override {
        step_ = ranks::least(step_);
        archive("step", step_);
        archive("absorbed_energy", absorbed_energy_);
        if (archive.restoring() ? !archive.lacks("ids") : !ids_.empty()) archive("ids", ids_);
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        const Gravitation& gravitation = context_.gravitation;
        const double potential =
            energy_in_field(particles, gravitation) + FewBody::potential_energy(particles.point_masses(), gravitation);
        row["energy_potential"] += potential;
        row["energy_total"] += potential;
        row.add("angular_momentum", angular_momentum_in_field(particles, gravitation));
        for (const PointMass& point : particles.point_masses()) {
            const double kinetic = point.mass * dot(point.velocity, point.velocity) / 2;
            row["mass"] += point.mass;
            row["energy_kinetic"] += kinetic;
            row["energy_total"] += kinetic;
            row.add("momentum", point.mass * point.velocity);
            row.add("angular_momentum", point.mass * cross(point.position, point.velocity) + point.spin);
        }
        row["energy_absorbed"] = absorbed_energy_;
        if (particles.has_hole()) report(particles.hole(), "_black_hole", row);
        for (const std::uint64_t id : ids_) {
            const auto point = std::ranges::find(particles.point_masses(), id, &PointMass::id);
            report(point == particles.point_masses().end() ? PointMass{} : *point, fmt::format("_point_mass_{}", id),
                   row);
        }
    }

private:
    struct Limits {
        double step = Bounds::far;
        bool has_gas_inside = false;
    };

    static void report(const PointMass& point, const std::string& suffix, Diagnostics& row) {
        row["mass" + suffix] = point.mass;
        row.add("position" + suffix, point.position);
        if (!point.is_black_hole) row.add("velocity" + suffix, point.velocity);
        row.add("angular_momentum" + suffix, point.spin);
    }

    /// The gas's pull is a kick before and after the motion among themselves.
    void drift(Particles& particles, const Stage& stage) {
        const std::span<PointMass> points = particles.point_masses();
        const auto kick = [&] {
            for (PointMass& point : points) point.velocity += stage.since_evaluation / 2 * point.acceleration;
        };
        kick();
        for (const auto& merger : FewBody(points, context_.gravitation).advance(stage.since_evaluation)) {
            absorbed_energy_ += merger.energy;
            std::ranges::replace(heirs_, merger.absorbed, merger.survivor);
            tell(fmt::format("note: {} has absorbed {} by t = {:g}", name_of(points[merger.survivor]),
                             name_of(points[merger.absorbed]), stage.time));
        }
        kick();
    }

    /// Until all particles are level, one that has been absorbed keeps its place in the list, without mass.
    void drop_merged(Particles& particles) {
        std::vector<PointMass>& points = particles.point_masses();
        for (std::size_t k = old_kicks_.size(); k-- > 0;) {
            if (points[k].mass == 0) old_kicks_.erase(old_kicks_.begin() + static_cast<std::ptrdiff_t>(k));
        }
        std::erase_if(points, [](const PointMass& point) { return point.mass == 0; });
        heirs_.resize(points.size());
        std::iota(heirs_.begin(), heirs_.end(), 0);
    }

    /// Of one point mass, at each particle's last evaluation. Most strips have had that together.
    void find_old_pulls(std::size_t index, const Particles& particles, const Subset& active) {
        const auto place = particles[evaluated_at];
        const auto when = particles[evaluation];
        old_pulls_.resize(particles.size());
        for_each_strip(active, [&](const Strip& strip) {
            const std::size_t end = strip.first + strip.size;
            for (Strip alike{strip.first, 0}; alike.first < end; alike = {alike.first + alike.size, 0}) {
                while (alike.first + alike.size < end && when[alike.first + alike.size] == when[alike.first])
                    ++alike.size;
                const PointMass& point = history_[when[alike.first]][index];
                const Attraction attraction = context_.gravitation.attraction(point);
                alike.store(pull_of(point, attraction, alike.load(place) - point.position, {}), old_pulls_);
            }
        });
    }

    /// Collective. Those of each point mass, from the active particles' last evaluation. The first has what the others
    /// leave of the sum, and so also any force that depends on the velocity.
    [[nodiscard]] std::vector<Kicks> kicks_of(const Particles& particles, const Stage& stage) {
        std::vector<Kicks> kicks(heirs_.size());
        Kicks rest = Kicks::of(particles, stage, particles[field::hole_pull]);
        for (std::size_t k = 1; k < kicks.size(); ++k) {
            find_old_pulls(k, particles, stage.active);
            const Kicks own = Kicks::of(particles, stage, old_pulls_);
            kicks[heirs_[k]].add(own);
            rest.add(own, -1);
        }
        kicks[heirs_[0]].add(rest);
        return kicks;
    }

    /// Takes back the half of the drift's kick that came from the old forces, and gives that of the new ones.
    void recoil(Particles& particles, const Stage& stage) {
        const std::vector<Kicks> kicks = kicks_of(particles, stage);
        for (std::size_t k = 0; k < kicks.size(); ++k) {
            PointMass& point = particles.point_masses()[k];
            if (point.mass == 0) continue;
            point.velocity -= (kicks[k].half_step - old_kicks_[k].half_step) / point.mass;
            point.acceleration = (stage.is_substep ? point.acceleration + old_kicks_[k].force / point.mass : Vec3d{}) -
                                 kicks[k].force / point.mass;
        }
    }

    /// Adds the pull of all point masses to the active particles, and limits their steps.
    void attract(Particles& particles, const Stage& stage) {
        const std::span<PointMass> points = particles.point_masses();
        const double longest = most_time_scales * FewBody(points, context_.gravitation).time_scale();
        const auto pull = particles[field::hole_pull];
        const auto acceleration = particles[field::acceleration];
        const std::vector<Limits> blocks = stage.active.map_blocks([&](const Block& block) {
            Limits limits{longest};
            std::ranges::fill(block.of(pull), Vec3d{});
            for (const PointMass& point : points) {
                if (point.mass > 0) attract(point, particles, block, longest, limits);
            }
            for (std::size_t a = block.begin; a < block.end; ++a) acceleration[a] += pull[a];
            return limits;
        });
        step_ = Bounds::far;
        for (const Limits& limits : blocks) step_ = std::min(step_, limits.step);
        has_gas_inside_ = stage.is_substep && ranks::any(std::ranges::any_of(blocks, &Limits::has_gas_inside));
    }

    [[gnu::flatten]] void attract(const PointMass& point, Particles& particles, const Block& block, double longest,
                                  Limits& limits) const {
        const std::optional<BlackHole>& hole = context_.gravitation.black_hole;
        const double step_factor = point.is_black_hole && hole ? hole->step_factor : context_.step_factor;
        const Attraction attraction = context_.gravitation.attraction(point);
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto total = particles[field::hole_pull];
        const auto own_limit = particles.if_present(field::step_limit);
        for_each_strip(block.end - block.begin, [&](Strip strip) {
            strip.first += block.begin;
            const Vec3<Wide> v = strip.load(velocity) - point.velocity;
            const Vec3<Wide> r = strip.load(position) - point.position;
            const Vec3<Wide> pull = pull_of(point, attraction, r, v);
            strip.store(strip.load(total) + pull, total);
            const Wide distance = max(norm(r), Wide(std::max(point.radius, point.softening)));
            const Wide fall = select(norm(r) < point.softening, attraction.strength / distance, distance * norm(pull));
            const Wide limit = min(step_factor * distance / sqrt(max(dot(v, v), fall)), Wide(longest));
            if (!own_limit.empty()) strip.store(min(strip.load(own_limit), limit), own_limit);
            limits = {std::min(limits.step, least(limit)), limits.has_gas_inside || any(norm(r) < point.radius)};
        });
    }

    PointMassContext context_;
    Domain& domain_;
    /// The point masses at each evaluation since the last one of all particles.
    std::vector<std::vector<PointMass>> history_;
    std::vector<std::size_t> heirs_;  ///< for each, itself or the one that has absorbed it
    std::vector<Kicks> old_kicks_;    ///< of the active particles, from their last evaluation
    std::vector<std::uint64_t> ids_;  ///< those that the run began with, each of which keeps its columns
    std::vector<Vec3d> old_pulls_;    ///< scratch
    bool has_gas_inside_ = false;
    double step_ = 0;
    double absorbed_energy_ = 0;
};

/// The same, under the name by which checkpoints and messages know it in a run with a black hole.
class MovingHole final : public MovingPointMasses {
public:
    using MovingPointMasses::MovingPointMasses;

    [[nodiscard]] std::string name() const override { return "black hole"; }
};

}  // namespace

std::unique_ptr<Module> make_point_masses(const PointMassContext& context, Domain& domain) {
    if (context.gravitation.black_hole) return std::make_unique<MovingHole>(context, domain);
    return std::make_unique<MovingPointMasses>(context, domain);
}

}  // namespace periastron
