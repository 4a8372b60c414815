#include "domain/domain.hpp"

#include <cmath>

#include "storage/archive.hpp"

namespace periastron {
namespace {

const Field<std::uint64_t> held{{"held"}};

/// About what one sort costs, as a share of a step's pair work.
constexpr double cost_of_sorting = 0.15;
/// Sorting also renews the scale and wraps periodic positions, so it is never put off for long.
constexpr std::uint64_t most_steps_unsorted = 32;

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
        ledger_.count("wall_crossings", parallel_sum(particles.size(), turn_back));
    }
}

void Domain::arrange(Particles& particles) {
    reflect(particles);
    if (steps_since_sort_++ == 0) sorted_cost_ = cost_;
    waste_ += std::max(cost_ / sorted_cost_ - 1, 0.0);
    if (waste_ > cost_of_sorting || steps_since_sort_ >= most_steps_unsorted) sort(particles);
    cost_is_stale_ = true;
}

void Domain::sort(Particles& particles) {
    ledger_.timed("sort", [&] {
        // The points are loaded anew anyway, and sorting can use their memory meanwhile.
        const std::size_t capacity = neighbourhood_.size();
        neighbourhood_.points = std::vector<Point<double>>();
        const auto position = particles[field::position];
        parallel_for(particles.size(), [&](std::size_t a) { position[a] = box_.wrapped(position[a]); });
        {
            Ordering ordering = order_particles(position, particles[field::support]);
            particles.reorder(ordering.order);
            shape_ = std::move(ordering.shape);
        }
        neighbourhood_.scale = scale_for(particles);
        neighbourhood_.resize(capacity);
        adopt_order(particles);
    });
    waste_ = 0;
    steps_since_sort_ = 0;
    cost_is_stale_ = true;
}

void Domain::adopt_order(const Particles& particles) {
    neighbourhood_.tree.assign(shape_);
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
    }
}

}  // namespace periastron
