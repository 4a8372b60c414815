#include "hydro/hessians.hpp"

#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

template <class Real>
Symmetric<Real> symmetric_part(const Mat3<Real>& m) {
    return {m.x.x, 0.5 * (m.x.y + m.y.x), 0.5 * (m.x.z + m.z.x), m.y.y, 0.5 * (m.y.z + m.z.y), m.z.z};
}

/// Exact where the slopes are linear in space.
template <class Scalar>
[[gnu::flatten]] Hessians<Lanes<Scalar>> hessians_of(const Group<Scalar>& group, const Scheme& scheme,
                                                     const HydroRows<Scalar>& rows) {
    using Real = Lanes<Scalar>;
    const bool is_riemann = !rows.density_slopes.empty();
    const Slopes<Real> own = group.load(rows.slopes);
    const Vec3<Real> own_density_slope = is_riemann ? group.load(rows.density_slopes).value : Vec3<Real>{};
    const Real inverse_density = 1 / group.load(rows.gas).density;
    Symmetric<Real> moments;
    std::array<Mat3<Real>, 3> velocity;
    Mat3<Real> thermal, density;
    for_each_pair<Needs{.value = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
        const Slopes<Scalar>& other = rows.slopes[pair.b];
        const Vec3<Real> g = pair.at_own.value * pair.offset;
        moments.add_outer(g, pair.offset);
        for (int i = 0; i < 3; ++i) velocity[i] += outer(own.velocity[i] - convert<Real>(other.velocity[i]), g);
        // A Riemann solver's slopes are over each particle's own density.
        const Real ratio = is_riemann ? rows.gas[pair.b].density * inverse_density : Real{1};
        thermal += outer(own.thermal - ratio * other.thermal, g);
        if (is_riemann) density += outer(own_density_slope - ratio * rows.density_slopes[pair.b].value, g);
    });
    const Symmetric<Real> inverse = invert_moments(moments, scheme.dimensions()).matrix;
    const auto solved = [&](const Mat3<Real>& sums) { return symmetric_part(inverse.times_rows(sums)); };
    return {{solved(velocity[0]), solved(velocity[1]), solved(velocity[2])}, solved(thermal), solved(density)};
}

}  // namespace

template <class Scalar>
void find_hessians(const HydroContext& context, HydroRows<Scalar>& rows) {
    rows.share(context.domain);
    context.domain.make_room(rows.hessians);
    for_each_group<Scalar>(context.domain.neighbourhood(), {Reach::mutual}, [&](const Group<Scalar>& group) {
        group.store(hessians_of(group, context.scheme, rows), rows.hessians);
    });
}

template void find_hessians(const HydroContext&, HydroRows<float>&);
template void find_hessians(const HydroContext&, HydroRows<double>&);

}  // namespace periastron
