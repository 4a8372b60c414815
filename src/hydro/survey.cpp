#include "hydro/survey.hpp"

#include "hydro/density.hpp"
#include "hydro/formulation.hpp"
#include "hydro/gradients.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

using Real = Lanes<double>;

const Field<double> sampled{{"sampled"}};

/// A domain of its own for some particles.
struct Site {
    Site(Particles& particles, const Box& box) : domain(box, ledger) {
        domain.sort(particles);
        domain.refresh(particles);
    }
    Ledger ledger;
    Domain domain;
};

template <class T>
struct Weighted {
    T weight;
    T value;
};

}  // namespace

Particles with_densities(Particles particles, const Box& box, const Kernel& kernel, double neighbours) {
    const std::vector<const FieldInfo*> own = particles.fields();
    Ledger ledger;
    Domain domain(box, ledger);
    const Scheme scheme{.kernel = kernel, .neighbours = neighbours, .support_tolerance = 1e-3};
    DensityPass<float> pass({scheme, domain, ledger});
    particles.add(field::internal_energy);
    pass.declare(particles);
    domain.start(particles, neighbours);
    HydroRows<float> no_rows;
    pass.run(particles, domain.present(), no_rows, true);
    for (const FieldInfo* field : particles.fields()) {
        if (field != &field::support && field != &field::density && std::ranges::count(own, field) == 0)
            particles.remove(*field);
    }
    return particles;
}

Particles with_quality_indicators(Particles particles, const Box& box, const Kernel& kernel) {
    const Site site(particles, box);
    for (const FieldInfo* own : std::initializer_list<const FieldInfo*>{&field::quality_1, &field::quality_2,
                                                                        &field::quality_3, &field::quality_4}) {
        particles.add(*own);
    }
    const auto density = particles[summed_density(particles)];
    const double density_unit = site.domain.scale().density(box.dimensions);
    std::vector<double> inverse_density;
    site.domain.pack(inverse_density, [&](std::size_t a) { return density_unit / density[a]; });
    for_each_group<double>(site.domain.neighbourhood(), {}, [&](const Group<double>& group) {
        const Real per_volume = cube_in(box.dimensions, group.own.inverse_support);
        Real unity = 0;
        Vec3<Real> first;
        Vec3<Real> nullity;
        Mat3<Real> matrix;
        for_each_pair<Needs{.value = true, .slope = true}>(group, kernel, [&](const Pair<double>& pair) {
            const Real volume = pair.other.mass * inverse_density[pair.b] * per_volume;
            const Vec3<Real> to_other = -pair.at_own.q * pair.direction;
            const Vec3<Real> gradient = volume * pair.at_own.slope * pair.direction;
            unity += volume * pair.at_own.value;
            first += volume * pair.at_own.value * to_other;
            nullity += gradient;
            matrix += outer(to_other, gradient);
        });
        for (int axis = 0; axis < box.dimensions; ++axis) matrix[axis][axis] -= 1;
        group.store(unity, particles[field::quality_1]);
        group.store(first, particles[field::quality_2]);
        group.store(nullity, particles[field::quality_3]);
        group.store(sqrt(dot(matrix.x, matrix.x) + dot(matrix.y, matrix.y) + dot(matrix.z, matrix.z)),
                    particles[field::quality_4]);
    });
    return particles;
}

GradientSurvey survey_gradients(Particles particles, const Box& box, const Kernel& kernel, Gradient gradient,
                                int regression_order) {
    for (const auto* needed : {&field::pressure, &field::sound_speed, &field::divergence}) particles.add(*needed);
    Site site(particles, box);
    // With this rule no gradient is left to the density pass.
    const Scheme scheme{.kernel = kernel,
                        .support_rule = SupportRule::number_density,
                        .volume_weight = VolumeWeight::unity,
                        .gradient = gradient,
                        .regression_order = regression_order,
                        .reconstruction = Reconstruction::components};
    const HydroContext context{scheme, site.domain, site.ledger};
    HydroRows<double> rows;
    pack_gas(context, particles, rows.gas);
    GradientPass<double>(context).run(particles, rows);

    rows.slopes.resize(particles.size());
    const Scale& scale = site.domain.scale();
    for (Slopes<double>& slopes : rows.slopes)
        slopes = {slopes.velocity / scale.time(), scale.acceleration() * slopes.thermal};
    return {std::move(particles), std::move(rows.slopes)};
}

std::vector<Estimate> regress_at(std::span<const Vec3d> points, const Particles& particles, const Field<double>& field,
                                 const Box& box, const Kernel& kernel, int order) {
    // The points join the particles without mass. Their own supports only keep their groups together.
    const std::size_t count = particles.size();
    Particles all(count + points.size());
    all.add(field::support);
    all.add(sampled);
    std::ranges::copy(points, std::ranges::copy(particles[field::position], all[field::position].begin()).out);
    std::ranges::fill(all[field::support], std::ranges::min(particles[field::support]));
    std::ranges::copy(particles[field::support], all[field::support].begin());
    std::ranges::copy(particles[field], all[sampled].begin());
    std::fill_n(all[field::mass].begin(), count, 1);
    const Site site(all, box);

    const auto id = all[field::id];
    const auto value = all[sampled];
    std::vector<std::uint8_t> is_point(all.size());
    for (std::size_t a = 0; a < all.size(); ++a) is_point[a] = id[a] > count ? 1 : 0;
    std::vector<Weighted<double>> rows;
    site.domain.pack(rows, [&](std::size_t a) { return Weighted<double>{1.0 - is_point[a], value[a]}; });

    const Monomials monomials(order, box.dimensions);
    std::vector<Estimate> estimates(points.size());
    for_each_group<double>(site.domain.neighbourhood(), {Reach::mutual, is_point}, [&](const Group<double>& group) {
        thread_local Regression<double> fit;
        fit.reset(monomials, 1);
        for_each_pair<Needs{.value = true, .other_support = true}>(group, kernel, [&](const Pair<double>& pair) {
            const Real sample = rows[pair.b].value;
            fit.add(-pair.offset, rows[pair.b].weight * pair.at_other.value, &sample);
        });
        const LaneBits deficient = fit.solve().bits();
        group.for_each_member([&](int lane, std::uint32_t a) {
            estimates[id[a] - count - 1] = {fit.value(0)[lane],
                                            lane_of(fit.gradient(0), lane) / site.domain.scale().length,
                                            (deficient >> lane & 1) == 0};
        });
    });
    return estimates;
}

}  // namespace periastron
