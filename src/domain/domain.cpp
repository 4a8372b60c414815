#include "domain/domain.hpp"

#include <cmath>

namespace periastron {
namespace {

const Field<std::uint64_t> held{{"held"}};

/// About what one sort costs, as a share of a step's pair work.
constexpr double cost_of_sorting = 0.15;
/// Sorting also renews the scale and wraps periodic positions, so it is never put off for long.
constexpr std::uint64_t most_steps_unsorted = 32;
/// In a substep, how many times its forecast a support may turn out to be.
constexpr double focus_margin = 1.1;

}  // namespace

void Domain::start(Particles& particles, double neighbours) {
    fixed_walls_mirror_ = true;
    particles.add(field::support);
    const auto position = particles[field::position];
    parallel_for(particles.size(), [&](std::size_t a) { position[a] = box_.wrapped(position[a]); });
    const Ordering ordering = order_particles(position, {});
    particles.reorder(ordering.order);
    neighbourhood_.tree.assign(ordering.shape);
    std::ranges::fill(particles[field::support], 1);
    neighbourhood_.load(particles);

    // Images count as neighbours, so a guess need not be many boxes wide.
    double widest = Bounds::far;
    for (int axis = 0; axis < box_.dimensions; ++axis) {
        if (box_.boundary[axis] != Boundary::open) widest = std::min(widest, 2 * box_.extent()[axis]);
    }
    std::ranges::transform(guess_supports(neighbourhood_.tree, neighbours, box_.dimensions),
                           particles[field::support].begin(), [&](double guess) { return std::min(guess, widest); });
    sort(particles);
}

void Domain::hold_at_fixed_walls(Particles& particles) {
    fixed_walls_mirror_ = false;
    if (!box_.has(Boundary::fixed)) return;
    particles.add(held);
    const auto position = particles[field::position];
    const auto support = particles[field::support];
    const auto is_held = particles[held];
    for (int axis = 0; axis < box_.dimensions; ++axis) {
        if (box_.boundary[axis] != Boundary::fixed) continue;
        parallel_for(particles.size(), [&](std::size_t a) {
            const double x = position[a][axis];
            if (std::min(x - box_.low[axis], box_.high[axis] - x) < support[a]) is_held[a] = 1;
        });
    }
}

void Domain::reflect(Particles& particles) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    for (int axis = 0; axis < box_.dimensions; ++axis) {
        if (box_.boundary[axis] != Boundary::reflecting) continue;
        const auto turn_back = [&](std::size_t a) -> std::uint64_t {
            const double wall = std::clamp(position[a][axis], box_.low[axis], box_.high[axis]);
            if (wall == position[a][axis]) return 0;
            position[a][axis] = std::clamp(2 * wall - position[a][axis], box_.low[axis], box_.high[axis]);
            velocity[a][axis] *= -1;
            acceleration[a][axis] *= -1;
            return 1;
        };
        ledger_.count("wall_crossings", present_.sum(turn_back));
    }
}

void Domain::arrange(Particles& particles, std::uint64_t updates) {
    reflect(particles);
    has_lost_rows_ = false;
    if (steps_since_sort_ == 0) sorted_cost_ = cost_;
    steps_since_sort_ += updates;
    waste_ += static_cast<double>(updates) * std::max(cost_ / sorted_cost_ - 1, 0.0);
    if (waste_ > cost_of_sorting || steps_since_sort_ >= most_steps_unsorted) sort(particles);
    cost_is_stale_ = true;
}

void Domain::unload() {
    std::vector<Point<double>> untouched;
    untouched.reserve(neighbourhood_.points.capacity());
    neighbourhood_.points = std::move(untouched);
}

void Domain::sort(Particles& particles) {
    ledger_.timed("sort", [&] {
        unload();  // so that sorting can use its memory
        const auto position = particles[field::position];
        parallel_for(particles.size(), [&](std::size_t a) { position[a] = box_.wrapped(position[a]); });
        {
            Ordering ordering = order_particles(position, particles[field::support]);
            particles.reorder(ordering.order);
            shape_ = std::move(ordering.shape);
        }
        neighbourhood_.scale = scale_for(particles);
        adopt_order(particles);
    });
    waste_ = 0;
    steps_since_sort_ = 0;
    cost_is_stale_ = true;
}

void Domain::begin_substeps(const Particles& particles) {
    neighbourhood_.load(particles);
    forecast_.start(neighbourhood_.tree, box_);
    is_near_.assign(neighbourhood_.tree.owned_nodes, 0);
}

void Domain::focus_on(std::span<const std::uint32_t> active) {
    std::vector<std::uint32_t> near;
    const std::vector<Forecast::Batch> batches = forecast_.batches(active);
    parallel_tasks(batches.size(), [&](std::size_t i) {
        thread_local std::vector<Forecast::Encounter> encounters;
        Lanes<double> now = 0;
        forecast_.look_around(batches[i], focus_margin, now, encounters);
#pragma omp critical(periastron_near)
        for (const Forecast::Encounter& encounter : encounters) {
            if (std::exchange(is_near_[encounter.group], 1) == 0) near.push_back(encounter.group);
        }
    });
    std::ranges::sort(near);
    present_.clear();
    for (const std::uint32_t group : near) {
        is_near_[group] = 0;
        present_.add(forecast_.tree().nodes[group].particles());
    }
    neighbourhood_.tree.assign_part(forecast_.tree(), near, active);
    is_in_focus_ = true;
}

void Domain::end_substeps() {
    if (!std::exchange(is_in_focus_, false)) return;
    neighbourhood_.tree = forecast_.tree();
    present_ = Subset(neighbourhood_.tree.nodes[0].end);
}

double Domain::largest_support(const Node& group) const {
    // In open space a support need not exceed the size of the whole system. Images are without number.
    const Tree& whole = is_in_focus_ ? forecast_.tree() : neighbourhood_.tree;
    const double useful = std::ranges::any_of(box_.boundary, has_images) ? 1e18 * scale().length
                                                                         : 2 * norm(whole.nodes[0].bounds.extent());
    return is_in_focus_ ? std::min(useful, focus_margin * forecast_.reach(group.origin)) : useful;
}

void Domain::adopt_order(const Particles& particles) {
    neighbourhood_.tree.assign(shape_);
    present_ = Subset(particles.size());
    moving_.clear();
    if (!particles.has(held)) return;
    for (const std::uint64_t is_held : particles[held]) moving_.push_back(is_held == 0 ? 1 : 0);
}

/// The length of all neighbour lists, up to a factor: a group's list fills its box widened by the supports.
double Domain::list_cost() const {
    const Tree& tree = neighbourhood_.tree;
    return parallel_sum(tree.owned_nodes, [&](std::size_t index) {
        const Node& node = tree.nodes[index];
        const Vec3d side = Vec3d{1, 1, 1} + node.bounds.extent() / (1.6 * node.reach);
        return node.is_group ? side.x * side.y * side.z : 0;
    });
}

void Domain::refresh(const Particles& particles, double margin) {
    ledger_.timed("tree", [&] {
        neighbourhood_.load(particles);
        if (std::exchange(cost_is_stale_, false)) cost_ = list_cost();
        Box box = box_;
        if (fixed_walls_mirror_) std::ranges::replace(box.boundary, Boundary::fixed, Boundary::reflecting);
        ghosts_.create(neighbourhood_, box, margin);
    });
}

void Domain::transfer(const Archive& archive, Particles& particles) {
    archive("group_end", shape_.group_end);
    archive("cut_depth", shape_.cut_depth);
    archive("length_scale", neighbourhood_.scale.length);
    archive("velocity_scale", neighbourhood_.scale.velocity);
    archive("mass_scale", neighbourhood_.scale.mass);
    archive("cost", cost_);
    archive("sorted_cost", sorted_cost_);
    archive("waste", waste_);
    archive("steps_since_sort", steps_since_sort_);
    std::int32_t lanes = lane_count;
    archive("lanes", lanes);
    if (!archive.restoring()) return;
    if (lanes == lane_count) {
        adopt_order(particles);
    } else {
        sort(particles);  // the state was saved on a processor with other groups
        has_lost_rows_ = true;
    }
}

}  // namespace periastron
