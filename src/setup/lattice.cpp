#include "setup/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "particles/centre_of_mass.hpp"

namespace periastron {

std::array<std::size_t, 3> lattice_cells(const Box& box, std::size_t count) {
    double volume = 1;
    for (int axis = 0; axis < box.dimensions; ++axis) volume *= box.extent()[axis];
    const double spacing = std::pow(volume / static_cast<double>(count), 1.0 / box.dimensions);
    std::array<std::size_t, 3> cells{1, 1, 1};
    for (int axis = 0; axis < box.dimensions; ++axis)
        cells[axis] = std::max(1L, std::lround(box.extent()[axis] / spacing));
    return cells;
}

std::vector<Vec3d> cubic_lattice(const Box& box, const std::array<std::size_t, 3>& cells) {
    std::vector<Vec3d> points(cells[0] * cells[1] * cells[2]);
    for (std::size_t i = 0; i < points.size(); ++i) {
        std::size_t rest = i;
        for (int axis = 0; axis < box.dimensions; rest /= cells[axis++]) {
            const double share = (static_cast<double>(rest % cells[axis]) + 0.5) / static_cast<double>(cells[axis]);
            points[i][axis] = box.low[axis] + share * box.extent()[axis];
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
