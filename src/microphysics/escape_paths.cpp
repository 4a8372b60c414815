#include "microphysics/escape_paths.hpp"

#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

using Floats = Lanes<float>;

/// The centre of a particle's neighbours lies 0.31 supports from it on a flat surface, and 0.15 at a depth of 0.3.
constexpr double least_offset = 0.15;
/// Of the cone about the outward direction in which a particle at a surface has no neighbour.
constexpr double cone_cosine = 0.75;

/// The loops need only distances.
struct NoKernel {
    void evaluate(const Floats* /*q*/, int /*count*/, Floats* /*value*/, Floats* /*slope*/) const {}
};

Mask<float> is_neighbour(const Pair<float>& pair) { return (pair.at_own.q < 1) & (pair.at_own.q > 1e-6); }

/// `outward` is the mean offset from the neighbours, in supports.
Mask<float> is_at_surface(const Group<float>& group, const Vec3<Floats>& outward) {
    const Floats length = sqrt(dot(outward, outward));
    Mask<float> is_open = length > least_offset;
    if (!any(is_open)) return is_open;
    for_each_pair<Needs{}>(group, NoKernel{}, [&](const Pair<float>& pair) {
        is_open = is_open & !(is_neighbour(pair) & (dot(pair.direction, outward) < -cone_cosine * length));
    });
    return is_open;
}

}  // namespace

bool EscapePaths::sweep(const Particles& particles, std::span<const Vec3d> opacity, std::span<Vec3d> depth) {
    const Domain& domain = context_.domain;
    const double length = domain.scale().length;
    const auto mass = particles[field::mass];
    const auto density = particles[summed_density(particles)];
    domain.pack(rows_, [&](std::size_t a) {
        return Row<float>{convert<float>(length / 2 * opacity[a]), convert<float>(depth[a])};
    });
    const auto update = [&](const Group<float>& group, std::uint64_t& changed) {
        const Row<Floats> own = group.load(rows_);
        Vec3<Floats> best{buried, buried, buried};
        Vec3<Floats> outward;
        Floats weights = 0;
        for_each_pair<Needs{}>(group, NoKernel{}, [&](const Pair<float>& pair) {
            const Row<float>& other = rows_[pair.b];
            const Floats weight = 1 - square(pair.at_own.q);
            weights += weight;
            outward += weight * pair.offset;
            const Floats barrier = select(is_neighbour(pair), 0, buried);
            for (int kind = 0; kind < 3; ++kind) {
                const Floats between = (own.half_opacity[kind] + other.half_opacity[kind]) * pair.distance;
                best[kind] = min(best[kind], barrier + between + other.depth[kind]);
            }
        });
        const LaneBits is_open =
            (is_at_surface(group, group.own.inverse_support / weights * outward) | (weights < 1.5)).bits();
        group.for_each_member([&](int lane, std::uint32_t a) {
            Vec3d found = lane_of(best, lane);
            if ((is_open >> lane & 1) != 0) {
                const double spacing = std::pow(mass[a] / density[a], 1.0 / context_.scheme.dimensions());
                for (int kind = 0; kind < 3; ++kind)
                    found[kind] = std::min(found[kind], spacing / 2 * opacity[a][kind]);
            }
            changed += std::exchange(depth[a], found) == found ? 0 : 1;
        });
    };
    return ranks::any(for_each_group<float, std::uint64_t>(domain.neighbourhood(), {Reach::mutual}, update) > 0);
}

}  // namespace periastron
