#include "setup/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "particles/centre_of_mass.hpp"

namespace periastron {

Lattice::Lattice(const Box& box, std::size_t count, const Vec3d& cell_shape, std::vector<Vec3d> basis)
    : box_(box), basis_(std::move(basis)) {
    const double cell_volume = box.volume() * static_cast<double>(basis_.size()) / static_cast<double>(count);
    const double side = std::pow(cell_volume / (cell_shape.x * cell_shape.y * cell_shape.z), 1.0 / box.dimensions);
    for (int axis = 0; axis < box.dimensions; ++axis)
        cells_[axis] = std::max(1L, std::lround(box.extent()[axis] / (side * cell_shape[axis])));
}

Lattice Lattice::cubic(const Box& box, std::size_t count) { return {box, count, {1, 1, 1}, {{0.5, 0.5, 0.5}}}; }

Lattice Lattice::close_packed(const Box& box, std::size_t count) {
    if (box.dimensions == 1) return cubic(box, count);
    if (box.dimensions == 2) return {box, count, {1, std::numbers::sqrt3, 1}, {{0.25, 0.25, 0}, {0.75, 0.75, 0}}};
    return {box, count, {1, 1, 1}, {{0.25, 0.25, 0.25}, {0.75, 0.75, 0.25}, {0.75, 0.25, 0.75}, {0.25, 0.75, 0.75}}};
}

std::vector<Vec3d> Lattice::points() const {
    std::vector<Vec3d> points(size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        std::size_t rest = i / basis_.size();
        for (int axis = 0; axis < box_.dimensions; rest /= cells_[axis++]) {
            const double share = (static_cast<double>(rest % cells_[axis]) + basis_[i % basis_.size()][axis]) /
                                 static_cast<double>(cells_[axis]);
            points[i][axis] = box_.low[axis] + share * box_.extent()[axis];
        }
    }
    return points;
}

Particles stretched_ball(std::size_t count, double mass, const std::function<double(double)>& radius_enclosing) {
    // A face-centred cubic lattice: the whole points with an even sum, one in every two unit cubes. The centre is off
    // the lattice, so that the ball does not end in a shell of equally distant points.
    const double radius = std::cbrt(1.5 * static_cast<double>(count) / std::numbers::pi);
    const int reach = static_cast<int>(radius) + 3;
    const Vec3d centre{0.4731, 0.2877, 0.1229};
    std::vector<Vec3d> points;
    for (int i = -reach; i <= reach; ++i) {
        for (int j = -reach; j <= reach; ++j) {
            for (int k = -reach + ((i + j + reach) & 1); k <= reach; k += 2) {
                const Vec3d point = convert<double>(Vec3{i, j, k}) - centre;
                if (norm(point) < radius + 2) points.push_back(point);
            }
        }
    }
    std::ranges::stable_sort(points, {}, [](const Vec3d& point) { return dot(point, point); });

    Particles particles(count);
    const auto position = particles[field::position];
    const double last_share = 1 - 0.5 / static_cast<double>(count);
    const double outermost = norm(points[count - 1]);
    for (std::size_t a = 0; a < count; ++a) {
        const double distance = norm(points[a]);
        position[a] = radius_enclosing(last_share * std::pow(distance / outermost, 3)) / distance * points[a];
    }
    std::ranges::fill(particles[field::mass], mass / static_cast<double>(count));
    const Vec3d offset = centre_of_mass(particles).position;
    for (Vec3d& point : position) point -= offset;
    return particles;
}

}  // namespace periastron
