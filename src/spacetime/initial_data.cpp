#include "spacetime/initial_data.hpp"

#include "base/lane_functions.hpp"
#include "base/parallel.hpp"
#include "relativity/geometry.hpp"

namespace periastron::bssn {
namespace {

using namespace tensors;

/// For a Gaussian of width one, about x and y.
Symmetric<Wide> transverse_quadrupole(const Vec3<Wide>& x) {
    const Vec3d diagonal{1, -1, 0};
    const Vec3<Wide> turned = times(diagonal, x);
    const Wide s = dot(x, x);
    const Wide q = dot(x, turned);
    return symmetric_of([&](int i, int j) {
               const Wide own = i == j ? diagonal[i] * (s * s - 8 * s + 6) + 0.5 * q * (s - 8) : 0;
               return own + (6 - s) * (x[i] * turned[j] + x[j] * turned[i]) + 0.5 * q * x[i] * x[j];
           })
        .scaled(exp(-0.5 * min(s, 500)));
}

template <class T>
T conformal_factor(const SliceOf<T>& slice) {
    using std::pow;
    return pow(slice.metric.determinant(), -1.0 / 6);
}

/// Γ̃^i = -∂_j γ̃^ij, by differences that are much finer than the mesh.
Vec3<Wide> connection_of(const InitialData& data, const Vec3<Wide>& position, double step) {
    Vec3<Wide> connection;
    for (int j = 0; j < 3; ++j) {
        for (const auto& [distance, weight] : {std::pair{-3, -1}, {-2, 9}, {-1, -45}, {1, 45}, {2, -9}, {3, 1}}) {
            Vec3<Wide> near = position;
            near[j] += distance * step;
            const Slice slice = data(near);
            connection -= weight / (60 * step) * power<4>(conformal_factor(slice)) * slice.metric.adjugate().full()[j];
        }
    }
    return connection;
}

/// At t = 0.
LineElement<Dual> boosted(const Metric& metric, const Vec3d& velocity, const Vec3<Wide>& position) {
    if (velocity == Vec3d{}) return metric.with_slopes(position);
    const double w = 1 / std::sqrt(1 - dot(velocity, velocity));
    const auto stretched = [&](const auto& x) { return x + w * w / (1 + w) * dot(velocity, x) * velocity; };
    const LineElement<Dual> g = by_component([&](const Dual& f) { return Dual{f.value, stretched(f.slope)}; },
                                             metric.with_slopes(stretched(position)));
    // The axes of the new frame, as the resting one has them.
    using Axis = std::pair<double, Vec3d>;
    const Axis time{w, -w * velocity};
    const auto axis = [&](int i) {
        Vec3d unit;
        unit[i] = 1;
        return Axis{-w * velocity[i], stretched(unit)};
    };
    const auto product = [&](const Axis& a, const Axis& b) {
        return a.first * b.first * g.tt + dot(a.first * b.second + b.first * a.second, g.ti) +
               sum_over([&](int i, int j) { return a.second[i] * b.second[j] * g.ij(i, j); });
    };
    return {product(time, time), vector_of([&](int i) { return product(time, axis(i)); }),
            symmetric_of([&](int i, int j) { return product(axis(i), axis(j)); })};
}

}  // namespace

template <class T>
Variables<T> variables_of(const SliceOf<T>& slice) {
    const T w = conformal_factor(slice);
    const Symmetric<T> g = slice.metric.scaled(w * w);
    const T trace = w * w * contracted(g.adjugate(), slice.curvature);
    Variables<T> values{};
    values[variable::w] = w;
    put(values, variable::metric, g);
    values[variable::lapse] = slice.lapse;
    put(values, variable::shift, slice.shift);
    values[variable::trace] = trace;
    put(values, variable::curvature,
        symmetric_of([&](int i, int j) { return w * w * slice.curvature(i, j) - trace / 3 * g(i, j); }));
    return values;
}
template Variables<double> variables_of(const SliceOf<double>&);

InitialData stationary_slice(std::shared_ptr<const Metric> metric, const Vec3d& velocity) {
    return [metric = std::move(metric), velocity](const Vec3<Wide>& position) {
        const LineElement<Dual> g = boosted(*metric, velocity, position);
        const Geometry geometry = Geometry::of(g);
        const auto symmetrised_derivative = [&](int i, int j) {  // of β_i, less the metric's rate
            return dot(velocity, g.ij(i, j).slope) + g.ti[i].slope[j] + g.ti[j].slope[i] - sum_over([&](int k) {
                       return geometry.shift[k] * (g.ij(k, j).slope[i] + g.ij(k, i).slope[j] - g.ij(i, j).slope[k]);
                   });
        };
        return Slice{geometry.lapse, geometry.shift, geometry.metric,
                     symmetric_of(symmetrised_derivative).scaled(0.5 / geometry.lapse)};
    };
}

InitialData puncture_slice(double mass, double a, double wave) {
    return [=, kerr = stationary_slice(quasi_isotropic(mass, a))](const Vec3<Wide>& position) {
        Slice slice = kerr(position);
        const Wide w = conformal_factor(slice);
        // Kerr's own lapse changes its sign at the throat.
        const Wide side = copysign(Wide{1}, 4 * dot(position, position) - (mass * mass - a * a));
        const Symmetric<Wide> more = transverse_quadrupole(0.5 / mass * position).scaled(wave / mass * w);
        slice.curvature = symmetric_of(
            [&](int i, int j) { return select(slice.lapse > 0, side * slice.curvature(i, j), 0) + more(i, j); });
        slice.lapse = w;
        slice.shift = {};
        return slice;
    };
}

InitialData wave_slice(double width, double amplitude) {
    return [=](const Vec3<Wide>& position) {
        return Slice{.curvature = transverse_quadrupole(1 / width * position).scaled(amplitude / width)};
    };
}

void fill_from(const InitialData& data, double spacing, mesh::Grid& grid) {
    parallel_tasks(grid.cells().extent().z, [&](std::size_t plane) {
        mesh::for_each_pack<lane_count>(mesh::plane_of(grid.cells(), plane), [&](const mesh::Cell& cell, int count) {
            const Vec3<Wide> position = mesh::centres_from<Wide>(cell, spacing);
            Variables<Wide> values = variables_of(data(position));
            put(values, variable::connection, connection_of(data, position, spacing / 8));
            for (int index = 0; index < grid.variables(); ++index)
                (values[index] - variable::flat(index)).store(grid.at(cell, index), count);
        });
    });
}

}  // namespace periastron::bssn
