#include "elliptic/conformal_flatness.hpp"

#include <numbers>

#include "base/parallel.hpp"

namespace periastron::conformal {

using namespace tensors;

double adm_mass_of(const mesh::Multigrid& multigrid) {
    return -multigrid.integral(variable::psi) / (2 * std::numbers::pi);
}

Fields<Pack> Equations::fields(const mesh::Cell& cell) const {
    return Fields<Pack>::of([&](int index) { return Pack::load(grid_.at(cell, index)); },
                            mesh::centres_from<Pack>(cell, spacing_), hole_);
}

Vec3<Pack> Equations::gradient(const mesh::Cell& cell, int index) const {
    return vector_of([&](int i) { return differences_.first(grid_.at(cell, index), i); });
}

Vec3<Pack> Equations::gradient_of_divergence(const mesh::Cell& cell, int first) const {
    return vector_of(
        [&](int i) { return sum_over([&](int j) { return differences_.second(grid_.at(cell, first + j), i, j); }); });
}

Symmetric<Pack> Equations::curvature(const mesh::Cell& cell) const {
    Mat3<Pack> slopes = vector_of([&](int i) { return gradient(cell, variable::potential + i); });
    Pack diagonal = -2.0 / 3 * trace(slopes);
    if (hole_) {
        const Vec3<Pack> offset = mesh::centres_from<Pack>(cell, spacing_) - hole_->position;
        const Pack per_r = 1 / norm(offset);
        const Vec3<Pack> l = per_r * offset;
        const Vec3<Pack> p = 1.5 * square(per_r) * hole_->momentum;
        slopes += outer(p + 0.5 * dot(p, l) * l + 3 * power<3>(per_r) * cross(hole_->spin, l), l);
        diagonal -= dot(p, l);
    }
    return symmetric_of([&](int i, int j) { return slopes[i][j] + slopes[j][i] + (i == j ? diagonal : 0); });
}

/// The vectors' operator is ∇² + ∇∇·/3. Its second part is taken as a source, and converges by a third in each cycle.
[[gnu::flatten]] std::array<Pack, variable::count> Equations::sources_at(const mesh::Cell& cell,
                                                                         const mesh::Grid* densities) const {
    constexpr double pi = std::numbers::pi;
    const bool has_gas = densities != nullptr && densities->cells().holds(cell);
    const auto density = [&](int index) { return has_gas ? Pack::load(densities->at(cell, index)) : 0; };
    const Pack energy = density(gas::energy);
    const Vec3<Pack> momentum = vector_of([&](int i) { return density(gas::momentum + i); });

    const auto [psi, lapse_psi, shift] = fields(cell);
    Vec3<Pack> psi_slope = gradient(cell, variable::psi);
    Vec3<Pack> lapse_psi_slope = gradient(cell, variable::lapse_psi);
    if (hole_) {
        const Vec3<Pack> offset = mesh::centres_from<Pack>(cell, spacing_) - hole_->position;
        const Vec3<Pack> fall = 0.5 / power<3>(norm(offset)) * offset;
        psi_slope -= hole_->mass * fall;
        lapse_psi_slope += hole_->lapse_mass * fall;
    }
    const Symmetric<Pack> a = curvature(cell);
    const Pack per_psi = 1 / psi;
    const Pack bending = contracted(a, a) * power<7>(per_psi) / 8;

    const Vec3<Pack> potential = 8 * pi * momentum - 1.0 / 3 * gradient_of_divergence(cell, variable::potential);
    const Vec3<Pack> flow = power<7>(per_psi) * (2 * (a * (lapse_psi_slope - 7 * lapse_psi * per_psi * psi_slope)) +
                                                 16 * pi * lapse_psi * momentum) -
                            1.0 / 3 * gradient_of_divergence(cell, variable::shift);
    return {-2 * pi * energy * per_psi - bending,
            lapse_psi * per_psi * (2 * pi * (energy + 2 * density(gas::stress)) * per_psi + 7 * bending),
            flow.x,
            flow.y,
            flow.z,
            potential.x,
            potential.y,
            potential.z};
}

void Equations::find_sources(const mesh::Grid* densities, mesh::Grid& sources) const {
    parallel_tasks(grid_.cells().extent().z, [&](std::size_t plane) {
        const FlushSubnormals flush;
        mesh::for_each_pack(mesh::plane_of(grid_.cells(), plane), [&](const mesh::Cell& cell, int count) {
            const std::array<Pack, variable::count> values = sources_at(cell, densities);
            for (int index = 0; index < variable::count; ++index) values[index].store(sources.at(cell, index), count);
        });
    });
}

}  // namespace periastron::conformal
