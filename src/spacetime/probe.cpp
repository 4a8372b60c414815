#include "spacetime/probe.hpp"

#include "base/lists.hpp"
#include "base/parallel.hpp"
#include "ranks/ranks.hpp"

namespace periastron::bssn {

std::vector<Jet<double>> Probe::at(std::span<const Vec3d> points) {
    const ranks::Share share = ranks::share_of(points.size());
    const int variables = hierarchy_.nesting().variables;
    sampler_.load(hierarchy_, points.subspan(share.first, share.size), variables);
    std::vector<Jet<double>> jets(share.size);
    const auto fill = [&](std::size_t point) {
        mesh::Sample<2> sample;
        sampler_.sample<2>(point, {&sample, 1}, variables);
        Jet<double>& jet = jets[point];
        for (int index = 0; index < variables; ++index) {
            jet.value[index] = sample[0][index];
            for (int k = 0; k < 3; ++k) jet.slope[index][k] = sample[1 + k][index];
            for (int k = 0; k < 6 && index < variable::of_metric; ++k) jet.bend[index][k] = sample[4 + k][index];
        }
    };
    parallel_for(share.size, fill, 64);
    if (ranks::count() > 1) jets = flattened(ranks::gather(jets));
    return jets;
}

Physical::Physical(const Jet<double>& jet) {
    const Conformal<double> space{jet};
    const Extrinsic<double> bent{space};
    const double stretch = 1 / square(space.w);
    const Vec3d steepness = space.dw / space.w;
    metric = space.g.scaled(stretch);
    inverse = space.inverse.scaled(1 / stretch);
    ricci = space.ricci().scaled(stretch);
    trace = bent.k;
    curvature = symmetric_of([&](int i, int j) { return stretch * bent.a(i, j) + trace / 3 * metric(i, j); });
    christoffel = vector_of([&](int k) {
        return symmetric_of([&](int i, int j) {
            return space.christoffel[k](i, j) + space.g(i, j) * (space.inverse * steepness)[k] -
                   (k == i ? steepness[j] : 0) - (k == j ? steepness[i] : 0);
        });
    });
    curvature_slope = vector_of([&](int k) {
        return symmetric_of([&](int i, int j) {
            const double turning = sum_over(
                [&](int l) { return christoffel[l](k, i) * bent.a(l, j) + christoffel[l](k, j) * bent.a(i, l); });
            return stretch *
                       (jet.derivative(k, variable::curvature, i, j) - 2 * steepness[k] * bent.a(i, j) - turning) +
                   bent.dk()[k] / 3 * metric(i, j);
        });
    });
}

}  // namespace periastron::bssn
