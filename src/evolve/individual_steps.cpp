#include "evolve/individual_steps.hpp"

#include <cmath>

#include "base/error.hpp"
#include "evolve/leapfrog.hpp"
#include "evolve/timeline.hpp"

namespace periastron {
namespace {

/// No group's step is more than this many times a neighbour's (Saitoh & Makino 2009).
constexpr double neighbour_ratio = 4;
/// All groups are brought level as soon as that adds no more than this share to the work since they last were.
constexpr double levelling_share = 0.1;
/// So that the groups are sorted again, and a run can stop, even if very few of them are active.
constexpr std::uint64_t most_substeps = 512;

class IndividualSteps final : public Integrator {
public:
    IndividualSteps(Domain& domain, Ledger& ledger) : domain_(domain), ledger_(ledger) { domain.allow_substeps(); }

    double step(Particles& particles, const Interval& interval, Dynamics& dynamics) override {
        const double remaining = interval.end - interval.start;
        const double units = std::max(std::ceil(remaining / interval.limit * (1 - 1e-9)), 1.0);
        const bool can_arrive = units <= Timeline::most_units;
        begin(particles, can_arrive ? remaining / units : interval.limit, std::min(units, Timeline::most_units));
        start_ = interval.start;

        const std::size_t groups = ranks::total(active_.size());
        std::size_t work = 0;
        std::uint64_t substeps = 0;
        while (true) {
            ledger_.timed("scheduling", [&] {
                schedule_active(particles, dynamics);
                timeline_.advance(active_);
            });
            const std::size_t due = ranks::total(active_.size());
            work += due;
            const bool is_cheap = static_cast<double>(groups - due) <= levelling_share * static_cast<double>(work);
            // Without the rows of their last evaluation, no particles can rest.
            if (++substeps == most_substeps || timeline_.has_ended() || is_cheap || domain_.has_lost_rows() ||
                dynamics.wants_all())
                break;

            if (substeps == 1) dynamics.begin_substeps();
            ledger_.timed("scheduling", [&] {
                domain_.forecast().advance_to(timeline_.now());
                domain_.focus_on(active_);
            });
            drift(particles, dynamics);
            domain_.reflect(particles);
            update(particles, dynamics);
        }
        domain_.end_substeps();
        drift(particles, dynamics);
        dynamics.arrange(substeps, stage_);
        update(particles, dynamics);
        return timeline_.has_ended() && can_arrive ? remaining : timeline_.now();
    }

private:
    struct Clock {
        double drifted = 0;
        double evaluated = 0;
    };

    /// A group whose step must be at most `dt`.
    struct Demand {
        std::uint32_t group;
        double dt;
    };

    void begin(const Particles& particles, double unit, double units) {
        ledger_.timed("tree", [&] { domain_.begin_substeps(particles); });
        const Tree& tree = domain_.forecast().tree();
        timeline_.start(tree.nodes.size(), unit, units);
        clocks_.assign(tree.nodes.size(), {});
        last_time_ = 0;
        active_.clear();
        for (const Node& node : tree.nodes) {
            if (node.is_group) active_.push_back(node.origin);
        }
    }

    /// Chooses the next steps of the groups that have just been active, and wakes their neighbours if need be.
    void schedule_active(const Particles& particles, const Dynamics& dynamics) {
        Forecast& forecast = domain_.forecast();
        const std::vector<Node>& nodes = forecast.tree().nodes;
        const std::vector<Forecast::Batch> batches = forecast.batches(active_);
        parallel_tasks(batches.size(), [&](std::size_t i) {
            for (const std::uint32_t group : batches[i]) {
                const double limit = std::min(dynamics.step_limit(nodes[group].particles()), timeline_.longest_step());
                forecast.limits(group) = {limit, limit};
            }
        });
        forecast.update(domain_.neighbourhood().tree, particles);

        demands_.resize(std::max(demands_.size(), batches.size()));
        forecast.explore(batches.size(), [&](std::size_t i) { return limit_by_neighbours(batches[i], demands_[i]); });
        for (const std::uint32_t group : active_) {
            const double pace = forecast.limits(group).pace;
            if (!timeline_.schedule(group, pace)) {
                throw SimulationError("the step of particle {} has shrunk to {:g} at t = {:g}",
                                      particles[field::id][nodes[group].begin], pace, start_ + timeline_.now());
            }
        }
        std::vector<Demand> all;
        for (const std::vector<Demand>& demands : std::span(demands_).first(batches.size()))
            all.insert(all.end(), demands.begin(), demands.end());
        forecast.essential().send_to_owners(all, &Demand::group);
        for (const auto [group, dt] : all) {
            forecast.limits(group).pace = std::min(forecast.limits(group).pace, dt);
            timeline_.hasten(group, dt);
        }
    }

    /// What a batch's neighbours demand of its groups, and what those then demand of them. A pair whose steps differ
    /// does not conserve energy, so a group passes its own limit on to those that touch it. False if it must be called
    /// again.
    bool limit_by_neighbours(Forecast::Batch batch, std::vector<Demand>& demands) const {
        Forecast& forecast = domain_.forecast();
        thread_local std::vector<Forecast::Encounter> encounters;
        const auto where = [](LaneBits lanes, const Wide& dt) {
            return select(Mask<double>::from_bits(lanes), dt, Bounds::far);
        };
        const Wide own_limit =
            Forecast::on_lanes(batch, [&](std::uint32_t group) { return forecast.limits(group).own; });
        Wide pace = Forecast::on_lanes(batch, [&](std::uint32_t group) { return forecast.limits(group).pace; });
        if (!forecast.look_around(batch, 1, pace, encounters)) return false;
        for (const auto [other, neighbours, touching] : encounters)
            pace = min(pace, min(where(neighbours, neighbour_ratio * forecast.limits(other).pace),
                                 where(touching, forecast.limits(other).own)));

        demands.clear();
        const auto demand = [&](std::uint32_t group, double dt) {
            if (dt < forecast.limits(group).pace) demands.push_back({group, dt});
        };
        for (int lane = 0; lane < std::ssize(batch); ++lane) demand(batch[lane], pace[lane]);
        for (const auto [other, neighbours, touching] : encounters)
            demand(other, least(min(where(neighbours, neighbour_ratio * pace), where(touching, own_limit))));
        return true;
    }

    /// Makes the stage of the groups in the neighbourhood, and moves them to its time.
    void drift(Particles& particles, Dynamics& dynamics) {
        const double now = timeline_.now();
        stage_.time = start_ + now;
        stage_.step = stage_.since_evaluation = now - std::exchange(last_time_, now);
        stage_.ends_step = true;
        stage_.is_substep = domain_.is_in_focus();
        stage_.active.clear();
        stage_.resting.clear();
        const Tree& tree = domain_.neighbourhood().tree;
        for (const Node& node : std::span(tree.nodes).first(tree.owned_nodes)) {
            if (node.is_group) (node.is_active ? stage_.active : stage_.resting).add(node.particles());
        }

        const auto since_drift = particles[field::since_drift];
        const auto since_rates = particles[field::since_rates];
        tree.bottom_up([&](std::uint32_t index) {
            const Node& node = tree.nodes[index];
            if (!node.is_group) return;
            Clock& clock = clocks_[node.origin];
            std::ranges::fill(node.particles().of(since_drift), now - std::exchange(clock.drifted, now));
            if (node.is_active)
                std::ranges::fill(node.particles().of(since_rates), now - std::exchange(clock.evaluated, now));
        });
        dynamics.drift(stage_);
    }

    void update(Particles& particles, Dynamics& dynamics) {
        leapfrog_.predict(particles, stage_);
        dynamics.evaluate(stage_);
        leapfrog_.correct(particles, stage_);
        dynamics.finish_step(stage_);
    }

    Domain& domain_;
    Ledger& ledger_;
    Leapfrog leapfrog_;
    Timeline timeline_;
    Stage stage_;
    double start_ = 0;      ///< the run's time at the start of the timeline
    double last_time_ = 0;  ///< of the last substep, on the timeline
    std::vector<std::uint32_t> active_;
    std::vector<Clock> clocks_;                 ///< of each group, by its index among the nodes of the whole tree
    std::vector<std::vector<Demand>> demands_;  ///< of each batch
};

}  // namespace

std::unique_ptr<Integrator> make_individual_steps(Domain& domain, Ledger& ledger) {
    return std::make_unique<IndividualSteps>(domain, ledger);
}

}  // namespace periastron
