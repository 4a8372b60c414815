#include "spacetime/far_field.hpp"

#include "numerics/sphere.hpp"

namespace periastron::bssn {
namespace {

/// From the electric and magnetic parts of Weyl's tensor, by the equations of Gauss and Codazzi.
std::complex<double> psi4(const Physical& here, const Direction& direction) {
    const auto product = [&](const Vec3d& a, const Vec3d& b) { return dot(a, here.metric * b); };
    const auto unit = [&](const Vec3d& a) { return a / std::sqrt(product(a, a)); };
    const Vec3d east = unit(direction.east);
    const Vec3d south = unit(direction.south - product(direction.south, east) * east);
    const Vec3d out = unit(here.inverse * direction.outward);
    const Mat3d mixed = here.inverse.times_rows(here.curvature.full());
    const Symmetric<double> tide = symmetric_of([&](int i, int j) {
        return sum_over([&](int k) {
                   return mixed[i][k] * here.curvature(k, j) +
                          out[k] * (here.curvature_slope[k](i, j) -
                                    (here.curvature_slope[i](j, k) + here.curvature_slope[j](i, k)) / 2);
               }) -
               here.ricci(i, j) - here.trace * here.curvature(i, j);
    });
    return {(dot(south, tide * south) - dot(east, tide * east)) / 2, -dot(south, tide * east)};
}

struct WaveBasis {
    WaveBasis() {
        for (const Direction& direction : directions) {
            auto* next = projections.emplace_back().data();
            for (int l = 2; l <= FarField::highest_degree; ++l) {
                for (int m = -l; m <= l; ++m)
                    *next++ = direction.weight * std::conj(spherical_harmonic(-2, l, m, direction));
            }
        }
    }

    std::vector<Direction> directions = sphere_directions(16);
    std::vector<decltype(FarField::waves)> projections;
};

}  // namespace

FarField FarField::on_sphere(Probe& probe, double radius) {
    static const WaveBasis basis;
    std::vector<Vec3d> points;
    for (const Direction& direction : basis.directions) points.push_back(radius * direction.outward);
    const std::vector<Jet<double>> jets = probe.at(points);
    FarField field;
    for (std::size_t n = 0; n < points.size(); ++n) {
        const Direction& direction = basis.directions[n];
        const Conformal<double> space{jets[n]};
        const Vec3d element = direction.weight * square(radius) / (16 * std::numbers::pi) * direction.outward;
        // Yo, Baumgarte & Shapiro (2002), with ψ = 1/√W. With the evolved Γ̃ the errors of passing waves largely cancel.
        const Vec3d connection = vector_in(jets[n].value, variable::connection);
        field.mass += dot(element, connection + 4 * std::pow(space.w, -1.5) * (space.inverse * space.dw));
        field.angular_momentum += 2 / power<3>(space.w) * cross(points[n], Extrinsic<double>{space}.mixed * element);
        const std::complex<double> wave = radius * psi4(Physical(jets[n]), direction);
        for (int mode = 0; mode < modes; ++mode) field.waves[mode] += basis.projections[n][mode] * wave;
    }
    return field;
}

}  // namespace periastron::bssn
