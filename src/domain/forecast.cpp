#include "domain/forecast.hpp"

#include <cmath>
#include <numeric>

namespace periastron {
namespace {

/// Groups touch if their boxes are within this share of a support, which is about one particle spacing.
constexpr double touching_range = 0.35;

Vec3<Wide> larger(const Vec3<Wide>& a, const Vec3<Wide>& b) { return {max(a.x, b.x), max(a.y, b.y), max(a.z, b.z)}; }
Vec3<Wide> positive(const Vec3<Wide>& v) { return larger(v, {}); }

/// A box on each lane.
struct Boxes {
    Vec3<Wide> low, high;

    [[nodiscard]] Boxes image(const Vec3d& sign, const Vec3d& shift) const {
        Boxes result{times(sign, low) + shift, times(sign, high) + shift};
        for (int axis = 0; axis < 3; ++axis) {
            if (sign[axis] < 0) std::swap(result.low[axis], result.high[axis]);
        }
        return result;
    }
};

template <class BoundsOf>
Boxes boxes_of(Forecast::Batch batch, BoundsOf bounds_of) {
    std::array<Bounds, lane_count> rows;
    for (std::size_t lane = 0; lane < rows.size(); ++lane)
        rows[lane] = bounds_of(batch[lane < batch.size() ? lane : 0]);
    return transposed<Boxes, double>([&](int lane) -> const auto& { return rows[lane]; });
}

}  // namespace

void Forecast::Course::include(const Course& other) {
    bounds.include(other.bounds_at(time));
    velocities.include(other.velocities);
    reach = std::max(reach, other.reach);
    mass += other.mass;
    const double share = other.mass / mass;
    centre += share * (other.centre_at(time) - centre);
    velocity += share * (other.velocity + (time - other.time) * other.acceleration - velocity);
    acceleration += share * (other.acceleration - acceleration);
}

void Forecast::start(const Tree& tree, const Crown& crown, const Box& box) {
    crown_ = &crown;
    box_ = box;
    tree_ = tree;
    tree_.drop_ghosts();
    courses_.resize(std::max<std::size_t>(courses_.size(), tree.owned_nodes + crown.nodes.size()));
    limits_.resize(courses_.size());
    now_ = 0;
}

void Forecast::join(std::uint32_t node, const Children& children) {
    Course course{.bounds = {}, .velocities = {}, .time = now_};
    for (const std::uint32_t child : children) course.include(courses_[child]);
    courses_[node] = course;
}

void Forecast::share() {
    essential_.begin(*crown_, tree_,
                     {[this](std::uint32_t node, ranks::Parcel& parcel) { parcel.put(courses_[node], limits_[node]); },
                      [this](std::uint32_t node, ranks::Parcel& parcel) {
                          courses_.resize(std::max(courses_.size(), essential_.size()));
                          limits_.resize(courses_.size());
                          parcel.take_into(courses_[node], limits_[node]);
                      }});
    essential_.for_each_shared([&](std::uint32_t node) {
        const Children children = essential_.children(node);
        if (courses_[children[0]].time == now_ || courses_[children[1]].time == now_) join(node, children);
    });
}

void Forecast::update(const Tree& part, const Particles& particles) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const auto mass = particles[field::mass];
    const auto support = particles[field::support];
    const auto support_rate = particles[field::support_rate];
    part.bottom_up([&](std::uint32_t index) {
        const Node& node = part.nodes[index];
        if (index == 0 || !node.is_active) return;
        if (!node.is_group) return join(node.origin, tree_.children(node.origin));
        Course course{.bounds = {}, .velocities = {}, .time = now_};
        const double dt = limits_[node.origin].pace;
        double growth = 0;
        for (std::uint32_t a = node.begin; a < node.end; ++a) {
            course.bounds.include(position[a]);
            course.velocities.include(velocity[a]);
            course.velocities.include(velocity[a] + dt / 2 * acceleration[a]);
            course.reach = std::max(course.reach, support[a]);
            growth = std::max(growth, dt * support_rate[a]);
            course.mass += mass[a];
            course.centre += mass[a] * position[a];
            course.velocity += mass[a] * velocity[a];
            course.acceleration += mass[a] * acceleration[a];
        }
        course.reach *= std::exp(growth);
        for (Vec3d* sum : {&course.centre, &course.velocity, &course.acceleration}) *sum = *sum / course.mass;
        courses_[node.origin] = course;
    });
    share();
    advance_to(now_);
}

void Forecast::advance_to(double time) {
    now_ = time;
    const Course& all = courses_[essential_.root()];
    images_ = images_near(box_, all.bounds_at(time), 2 * all.reach);
}

void Forecast::explore(std::size_t count, const std::function<bool(std::size_t)>& look) {
    std::vector<std::size_t> all(count);
    std::iota(all.begin(), all.end(), 0);
    essential_.explore(std::move(all), [&](std::size_t i, std::vector<std::size_t>& later) {
        if (!look(i)) later.push_back(i);
    });
}

std::vector<Forecast::Batch> Forecast::batches(std::span<const std::uint32_t> groups) const {
    std::vector<Batch> all;
    while (!groups.empty()) {
        const std::uint32_t cluster = *(std::ranges::upper_bound(tree_.clusters, groups.front()) - 1);
        const Batch most = groups.first(std::min<std::size_t>(groups.size(), lane_count));
        all.emplace_back(most.begin(), std::ranges::lower_bound(most, tree_.nodes[cluster].after));
        groups = groups.subspan(all.back().size());
    }
    return all;
}

[[gnu::flatten]] bool Forecast::look_around(Batch batch, double range, Wide& horizon,
                                            std::vector<Encounter>& encounters) const {
    const Boxes bounds = boxes_of(batch, [&](std::uint32_t group) { return courses_[group].bounds_at(now_); });
    const Boxes velocities = boxes_of(batch, [&](std::uint32_t group) { return courses_[group].velocities; });
    const Wide own_reach = on_lanes(batch, [&](std::uint32_t group) { return reach(group); });
    const LaneBits in_use = first_lanes(static_cast<int>(batch.size()));
    const bool looks_ahead = any(horizon > 0);
    encounters.clear();
    bool is_complete = true;
    for (const Image& image : images_) {
        const Boxes own = bounds.image(image.sign, image.shift);
        const Boxes own_velocities = velocities.image(image.sign, {});
        is_complete &= essential_.walk([&](std::uint32_t index, bool is_group) {
            const Course& other = courses_[index];
            const Bounds there = other.bounds_at(now_);
            const Vec3<Wide> above = there.low - own.high;
            const Vec3<Wide> gap = positive(larger(above, own.low - there.high));
            const Wide distance = range * max(own_reach, other.reach);
            const auto within = [&](const Vec3<Wide>& apart, double share = 1) {
                return (dot(apart, apart) <= square(share * distance)).bits() & in_use;
            };
            const LaneBits near = within(gap);
            if (near != 0 && is_group) encounters.push_back({index, near, within(gap, touching_range)});

            LaneBits coming = 0;
            if (looks_ahead && near != in_use && (near == 0 || is_group)) {
                const Vec3<Wide> rising = own_velocities.high - other.velocities.low;
                const Vec3<Wide> falling = other.velocities.high - own_velocities.low;
                const Vec3<Wide> closing =
                    positive({select(above.x > 0, rising.x, falling.x), select(above.y > 0, rising.y, falling.y),
                              select(above.z > 0, rising.z, falling.z)});
                coming = within(positive(gap - horizon * closing)) & ~near;
                if (coming != 0 && is_group) {
                    const Wide arrival = (dot(gap, gap) - 0.5 * distance * norm(gap)) / dot(gap, closing);
                    horizon = select(Mask<double>::from_bits(coming), min(horizon, arrival), horizon);
                }
            }
            return (near | coming) != 0;
        });
    }
    return is_complete;
}

}  // namespace periastron
