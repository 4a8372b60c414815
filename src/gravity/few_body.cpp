#include "gravity/few_body.hpp"

#include <cmath>

#include "base/error.hpp"

namespace periastron {
namespace {

/// A step is this share of the time scale, with which an orbit of eccentricity 0.9 closes to 1e-4 after ten periods.
constexpr double few_body_step = 0.01;

template <class Point, class Visit>
void for_each_point_pair(std::span<Point> points, Visit visit) {
    for (std::size_t i = 0; i < points.size(); ++i) {
        for (std::size_t k = i + 1; k < points.size(); ++k) {
            if (points[i].mass > 0 && points[k].mass > 0) visit(points[i], points[k]);
        }
    }
}

/// That of the first on the second. A black hole is always the first.
Attraction attraction_within(const PointMass& first, const PointMass& second, const Gravitation& gravitation) {
    Attraction attraction = gravitation.attraction(first);
    if (attraction.law == ForceLaw::newtonian) attraction.softening = std::max(first.softening, second.softening);
    return attraction;
}

}  // namespace

double FewBody::potential_energy(std::span<const PointMass> points, const Gravitation& gravitation) {
    double energy = 0;
    for_each_point_pair(points, [&](const PointMass& first, const PointMass& second) {
        energy += second.mass *
                  attraction_within(first, second, gravitation).potential(norm(second.position - first.position));
    });
    return energy;
}

double FewBody::energy() const {
    double total = potential_energy(points_, gravitation_);
    for (const PointMass& point : points_) total += point.mass * dot(point.velocity, point.velocity) / 2;
    return total;
}

double FewBody::time_scale() const {
    double shortest = Range{}.high;
    for_each_point_pair(points_, [&](const PointMass& first, const PointMass& second) {
        const Attraction attraction = attraction_within(first, second, gravitation_);
        const double distance = std::max(norm(second.position - first.position), attraction.softening / 2);
        const double fall = -attraction.potential(distance) * (1 + second.mass / first.mass);
        shortest = std::min(shortest, distance / std::max(norm(second.velocity - first.velocity), std::sqrt(fall)));
    });
    return shortest;
}

void FewBody::find_accelerations() {
    for (PointMass& point : points_) point.mutual_acceleration = {};
    for_each_point_pair(points_, [&](PointMass& first, PointMass& second) {
        const Vec3d pull = attraction_within(first, second, gravitation_).pull(second.position - first.position, {});
        second.mutual_acceleration += pull;
        first.mutual_acceleration -= second.mass / first.mass * pull;
    });
}

void FewBody::merge_close_pairs(std::vector<Merger>& mergers) {
    for_each_point_pair(points_, [&](PointMass& first, PointMass& second) {
        const Vec3d r = second.position - first.position;
        if (norm(r) >= std::max(first.radius, second.radius)) return;
        const double before = energy();
        const bool first_stays =
            first.is_black_hole || std::tie(first.radius, first.mass) >= std::tie(second.radius, second.mass);
        PointMass& survivor = first_stays ? first : second;
        PointMass& absorbed = first_stays ? second : first;
        const double mass = first.mass + second.mass;
        survivor.spin += absorbed.spin + first.mass * second.mass / mass * cross(r, second.velocity - first.velocity);
        for (const auto vector : {&PointMass::position, &PointMass::velocity, &PointMass::acceleration})
            survivor.*vector += absorbed.mass / mass * (absorbed.*vector - survivor.*vector);
        if (survivor.is_black_hole) survivor.radius *= mass / survivor.mass;
        survivor.mass = mass;
        absorbed.mass = 0;
        mergers.push_back({static_cast<std::size_t>(&survivor - points_.data()),
                           static_cast<std::size_t>(&absorbed - points_.data()), before - energy()});
    });
}

std::vector<FewBody::Merger> FewBody::advance(double time) {
    const double outer = 1 / (2 - std::cbrt(2.0));
    std::vector<Merger> mergers;
    merge_close_pairs(mergers);
    for (double left = time; left > 0;) {
        const double step = std::min(left, few_body_step * time_scale());
        if (!(left - step < left))
            throw SimulationError("two point masses collide, and neither is softened or absorbs the other");
        for (const double share : {outer, 1 - 2 * outer, outer}) {
            for (PointMass& point : points_) point.position += share * step / 2 * point.velocity;
            find_accelerations();
            for (PointMass& point : points_) {
                point.velocity += share * step * point.mutual_acceleration;
                point.position += share * step / 2 * point.velocity;
            }
        }
        merge_close_pairs(mergers);
        left -= step;
    }
    find_accelerations();
    return mergers;
}

}  // namespace periastron
