#include "domain/domain.hpp"

#include <cmath>
#include <mutex>

#include "base/findings.hpp"
#include "domain/decomposition.hpp"
#include "ranks/sums.hpp"

namespace periastron {
namespace {

const Field<std::uint64_t> held{{"held"}};
constexpr double thickest_wall = 0.2;  ///< as a share of the box

/// About what one sort costs, as a share of a step's pair work.
constexpr double cost_of_sorting = 0.15;
/// Sorting also renews the scale and wraps periodic positions, so it is never put off for long.
constexpr std::uint64_t most_steps_unsorted = 32;
/// In a substep, how many times its forecast a support may turn out to be.
constexpr double focus_margin = 1.1;

void wrap_positions(Particles& particles, const Box& box) {
    const auto position = particles[field::position];
    parallel_for(particles.size(), [&](std::size_t a) { position[a] = box.wrapped(position[a]); });
}

}  // namespace

void Domain::start(Particles& particles, double neighbours) {
    if (particles.total_size() == 0) return particles.add(field::support);
    fixed_walls_mirror_ = true;
    particles.remove(field::support);
    wrap_positions(particles, box_);
    neighbourhood_.tree.assign(sort_and_divide(particles));
    particles.add(field::support);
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
        const double thickness = greatest_of_all(particles.size(), [&](std::size_t a) {
            const double distance = std::min(position[a][axis] - box_.low[axis], box_.high[axis] - position[a][axis]);
            if (distance >= support[a]) return 0.0;
            is_held[a] = 1;
            return distance;
        });
        if (const double share = thickness / box_.extent()[axis]; share > thickest_wall) {
            Findings::add(
                fmt::format("the particles that are held at a fixed wall fill {:.0f}% of the box along {}, "
                            "and stop the flow there; use more particles or a longer box",
                            100 * share, "xyz"[axis]));
        }
    }
}

void Domain::reflect(Particles& particles) {
    const auto position = particles[field::position];
    const std::array motions{particles[field::velocity], particles[field::acceleration],
                             particles.if_present(field::momentum), particles.if_present(field::momentum_rate)};
    for (int axis = 0; axis < box_.dimensions; ++axis) {
        if (box_.boundary[axis] != Boundary::reflecting) continue;
        const auto turn_back = [&](std::size_t a) -> std::uint64_t {
            const double wall = std::clamp(position[a][axis], box_.low[axis], box_.high[axis]);
            if (wall == position[a][axis]) return 0;
            position[a][axis] = std::clamp(2 * wall - position[a][axis], box_.low[axis], box_.high[axis]);
            for (const std::span<Vec3d> motion : motions) {
                if (!motion.empty()) motion[a][axis] *= -1;
            }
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

void Domain::remove(Particles& particles, std::span<const std::uint8_t> is_gone) {
    const std::vector<std::uint64_t> work = work_of_particles();
    std::vector<std::uint32_t> kept;
    std::vector<std::uint64_t> their_work;
    for (std::uint32_t a = 0; a < particles.size(); ++a) {
        if (is_gone[a] != 0) continue;
        kept.push_back(a);
        if (!work.empty()) their_work.push_back(work[a]);
    }
    particles.reorder(kept);
    present_.clear();
    if (particles.total_size() > 0) sort(particles, their_work);
}

void Domain::sort(Particles& particles, std::span<const std::uint64_t> work) {
    ledger_.timed("sort", [&] {
        unload();  // so that sorting can use its memory
        wrap_positions(particles, box_);
        shape_ = sort_and_divide(particles, work);
        neighbourhood_.scale = scale_for(particles);
        adopt_order(particles);
    });
    waste_ = 0;
    steps_since_sort_ = 0;
    cost_is_stale_ = true;
}

void Domain::begin_substeps(const Particles& particles) {
    load(particles);
    forecast_.start(neighbourhood_.tree, crown_, box_);
}

void Domain::focus_on(std::span<const std::uint32_t> active) {
    std::vector<std::uint32_t> near;
    const std::vector<Forecast::Batch> batches = forecast_.batches(active);
    const auto add_near = [&](std::uint32_t group) {
        if (group >= is_near_.size()) is_near_.resize(forecast_.essential().size());
        if (std::exchange(is_near_[group], 1) == 0) near.push_back(group);
    };
    std::mutex near_is_in_use;
    forecast_.explore(batches.size(), [&](std::size_t i) {
        thread_local std::vector<Forecast::Encounter> encounters;
        Lanes<double> now = 0;
        if (!forecast_.look_around(batches[i], focus_margin, now, encounters)) return false;
        const std::scoped_lock lock(near_is_in_use);
        for (const Forecast::Encounter& encounter : encounters) add_near(encounter.group);
        return true;
    });
    for (const std::uint32_t group : near) is_near_[group] = 0;
    forecast_.essential().send_to_owners(near, std::identity{});
    std::ranges::sort(near);
    near.erase(std::unique(near.begin(), near.end()), near.end());
    present_.clear();
    for (const std::uint32_t group : near) present_.add(forecast_.tree().nodes[group].particles());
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
    const double useful = has_images(box_) ? 1e18 * scale().length : 2 * diameter_;
    return is_in_focus_ ? std::min(useful, focus_margin * forecast_.reach(group.origin)) : useful;
}

void Domain::adopt_order(const Particles& particles) {
    neighbourhood_.tree.assign(shape_);
    crown_.assign(neighbourhood_.tree, shape_);
    neighbourhood_.work.assign(neighbourhood_.tree.owned_nodes, 0);
    accounted_work_.assign(ranks::count() > 1 ? neighbourhood_.tree.owned_nodes : 0, 0);
    present_ = Subset(particles.size());
    moving_.clear();
    if (!particles.has(held)) return;
    for (const std::uint64_t is_held : particles[held]) moving_.push_back(is_held == 0 ? 1 : 0);
}

/// The length of all neighbour lists, up to a factor: a group's list fills its box widened by the supports.
double Domain::list_cost() const {
    const Tree& tree = neighbourhood_.tree;
    return sum_of_all(tree.owned_nodes, [&](std::size_t index) {
        const Node& node = tree.nodes[index];
        const Vec3d side = Vec3d{1, 1, 1} + node.bounds.extent() / (1.6 * node.reach);
        return node.is_group ? side.x * side.y * side.z : 0;
    });
}

/// What has been done for each particle since the last sort. Nothing if there is no use for that, or no count.
std::vector<std::uint64_t> Domain::work_of_particles() const {
    const Tree& tree = neighbourhood_.tree;
    if (ranks::count() == 1 || neighbourhood_.work.empty()) return {};
    std::vector<std::uint64_t> work(tree.nodes[0].end);
    std::vector<std::uint64_t> each(tree.owned_nodes, 1);  // in finer units, and with the ancestors' share
    for (std::uint32_t index = 1; index < tree.owned_nodes; ++index) {
        const Node& node = tree.nodes[index];
        each[index] += 64 * neighbourhood_.work[index] / node.size();
        if (node.is_group) std::ranges::fill(node.particles().of(std::span(work)), each[index]);
        tree.for_each_child(index, [&](std::uint32_t child) { each[child] = each[index]; });
    }
    return work;
}

void Domain::account_for_work() {
    if (ranks::count() == 1) return;
    std::uint64_t work = 0;
    for (const Node& node : std::span(neighbourhood_.tree.nodes).first(neighbourhood_.tree.owned_nodes)) {
        const std::uint64_t so_far = neighbourhood_.work[node.origin];
        work += so_far - std::exchange(accounted_work_[node.origin], so_far);
    }
    Sharing& sharing = ledger_.sharing;
    sharing.work += static_cast<double>(work);
    sharing.busiest_work += static_cast<double>(ranks::greatest(work));
    if (is_in_focus_) return;
    const Guests& guests = ghosts_.guests();
    sharing.ghosts = guests.particles().end - guests.particles().begin;
    sharing.neighbours = static_cast<double>(guests.neighbours());
}

void Domain::load(const Particles& particles) {
    neighbourhood_.load(particles);
    if (!is_in_focus_) diameter_ = norm(bounds_of_all(neighbourhood_.tree.nodes[0].bounds).extent());
}

void Domain::refresh(const Particles& particles, double margin, std::span<const Outreach> outreaches) {
    ledger_.timed("tree", [&] {
        load(particles);
        if (std::exchange(cost_is_stale_, false)) cost_ = list_cost();
        Box box = box_;
        if (fixed_walls_mirror_) std::ranges::replace(box.boundary, Boundary::fixed, Boundary::reflecting);
        ghosts_.create(neighbourhood_, crown_, whole_tree(), box, margin, outreaches);
    });
}

void Domain::transfer(const Archive& archive, Particles& particles, const Archive& their_section) {
    const bool is_empty =
        archive.restoring() ? their_section.rows(std::string(field::id.name)) == 0 : particles.total_size() == 0;
    if (is_empty) return particles.transfer(their_section);
    transfer_shape(archive, shape_);
    particles.transfer(their_section, shape_.size());
    archive("length_scale", neighbourhood_.scale.length);
    archive("velocity_scale", neighbourhood_.scale.velocity);
    archive("mass_scale", neighbourhood_.scale.mass);
    if (!archive.lacks("origin")) archive("origin", neighbourhood_.scale.origin);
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
