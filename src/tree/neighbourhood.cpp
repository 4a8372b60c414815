#include "tree/neighbourhood.hpp"

#include <cmath>

namespace periastron {
namespace {

double power_of_two_near(double value) { return value > 0 ? std::ldexp(1.0, std::ilogb(value)) : 1; }

/// Grows with little to spare, since the number of ghosts hardly changes and memory is precious.
template <class T>
void resize_tightly(std::vector<T>& values, std::size_t count) {
    if (count > values.capacity()) values.reserve(count + count / 64);
    values.resize(count);
}

}  // namespace

Scale scale_for(const Particles& particles) {
    const auto support = particles[field::support];
    const auto velocity = particles[field::velocity];
    const auto energy = particles[field::internal_energy];
    const auto mass = particles[field::mass];
    const std::size_t count = particles.size();
    const double smallest = parallel_min(count, Bounds::far, [&](std::size_t a) { return support[a]; });
    const double largest = parallel_max(count, 0.0, [&](std::size_t a) { return support[a]; });
    const double speed_squared = parallel_max(count, 0.0, [&](std::size_t a) {
        return dot(velocity[a] - velocity[0], velocity[a] - velocity[0]) + energy[a];
    });
    // The fastest speed is put high in the range, which leaves room for very cold gas below it.
    return {.length = power_of_two_near(std::sqrt(smallest) * std::sqrt(largest)),
            .velocity = power_of_two_near(std::sqrt(speed_squared) / 16),
            .mass = power_of_two_near(parallel_max(count, 0.0, [&](std::size_t a) { return mass[a]; }))};
}

void Neighbourhood::resize(std::size_t count) {
    resize_tightly(points, count);
    for (auto& component : offset) resize_tightly(component, count + lane_count);
    resize_tightly(support_squared, count + lane_count);
}

void Neighbourhood::index_group(const Node& group) {
    const Vec3d centre = group.bounds.centre();
    const double per_length = 1 / scale.length;
    for (std::uint32_t a = group.begin; a < group.end; ++a) {
        const Vec3d relative = per_length * (points[a].position - centre);
        for (int axis = 0; axis < 3; ++axis) offset[axis][a] = static_cast<float>(relative[axis]);
        support_squared[a] = square(1 / static_cast<float>(points[a].inverse_support * scale.length));
    }
}

void Neighbourhood::load(const Particles& particles) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto support = particles[field::support];
    const auto mass = particles[field::mass];
    if (size() < particles.size()) resize(particles.size());
    tree.nodes.resize(tree.owned_nodes);
    kept_lists.resize(tree.clusters.size());
    for (KeptLists& lists : kept_lists) lists.clear();
    tree.bottom_up([&](std::uint32_t index) {
        Node& node = tree.nodes[index];
        if (!node.is_group) {
            const Node& first = tree.nodes[index + 1];
            const Node& second = tree.nodes[first.after];
            node.bounds = first.bounds;
            node.bounds.include(second.bounds);
            node.reach = std::max(first.reach, second.reach);
            return;
        }
        Bounds bounds;
        double reach = 0;
        for (std::uint32_t a = node.begin; a < node.end; ++a) {
            points[a] = {position[a], 1 / support[a], velocity[a], mass[a]};
            bounds.include(position[a]);
            reach = std::max(reach, support[a]);
        }
        node.bounds = bounds;
        node.reach = reach;
        index_group(node);
    });
}

}  // namespace periastron
