#include "setup/arrangement.hpp"

#include "base/console.hpp"
#include "hydro/density.hpp"
#include "numerics/random.hpp"
#include "ranks/sums.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

using Real = Lanes<float>;

/// Particles on their way to an arrangement. Their velocity is the displacement of a sweep.
class Arrangement {
public:
    Arrangement(Particles start, const Placement& placement, Workshop& workshop, std::string title)
        : particles(std::move(start)),
          domain(walled(placement.box), ledger),
          workshop_(workshop),
          progress_(std::move(title)),
          sweeps_(placement.iterations) {
        particles.add(field::acceleration);
        domain.start(particles, placement.neighbours);
    }

    /// Gives each particle the support that holds `neighbours` at a density.
    void set_supports(double neighbours, const DensityField& density) {
        const auto position = particles[field::position];
        const auto mass = particles[field::mass];
        const auto support = particles[field::support];
        const int dimensions = domain.box().dimensions;
        parallel_for(particles.size(), [&](std::size_t a) {
            const double volume = neighbours * mass[a] / density(domain.box().wrapped(position[a]));
            support[a] = std::pow(volume / unit_ball_volume(dimensions), 1.0 / dimensions);
        });
        domain.refresh(particles);
    }

    /// Moves each group by `push(group)`, in units of the scale, plus `inertia` times its last move.
    template <class Push>
    void sweep(Reach reach, double inertia, Push push) {
        const auto position = particles[field::position];
        const auto move = particles[field::velocity];
        parallel_for(particles.size(), [&](std::size_t a) { move[a] = inertia * move[a]; });
        for_each_group<float>(domain.neighbourhood(), {reach},
                              [&](const Group<float>& group) { group.add(push(group), move, domain.scale().length); });
        parallel_for(particles.size(), [&](std::size_t a) { position[a] += move[a]; });
        domain.arrange(particles);
        ++done_;
        workshop_.poll();
        if (progress_.is_due()) progress_.show(share_done(), "");
    }

    [[nodiscard]] double share_done() const { return static_cast<double>(done_) / sweeps_; }

    [[nodiscard]] Particles result() const {
        Particles placed = particles.essentials();
        for (Vec3d& position : placed[field::position]) position = domain.box().wrapped(position);
        std::ranges::fill(placed[field::velocity], Vec3d{});
        return placed;
    }

    Particles particles;
    Ledger ledger;
    Domain domain;

private:
    static Box walled(Box box) {
        for (int axis = 0; axis < box.dimensions; ++axis) {
            if (box.boundary[axis] != Boundary::periodic) box.boundary[axis] = Boundary::reflecting;
        }
        return box;
    }

    Workshop& workshop_;
    Progress progress_;
    int sweeps_;
    int done_ = 0;
};

/// Evenly spread directions over half of all, turned at random so that their bias averages out over the sweeps.
std::vector<Vec3<float>> ray_directions(int dimensions, Random& random) {
    if (dimensions == 1) return {{1, 0, 0}};
    const int count = dimensions == 2 ? 16 : 32;
    const Vec3d pole = random.direction();
    const Vec3d across = cross(pole, random.direction());
    const double phase = random.uniform();
    std::vector<Vec3<float>> directions;
    for (int i = 0; i < count; ++i) {
        const double angle =
            dimensions == 2 ? std::numbers::pi * (i + phase) / count : 2 * std::numbers::pi * std::numbers::phi * i;
        const double z = (i + 0.5) / count;
        const Vec3d ring = (std::cos(angle) * across + std::sin(angle) * cross(pole, across)) / norm(across);
        directions.push_back(convert<float>(dimensions == 2 ? Vec3d{std::cos(angle), std::sin(angle), 0}
                                                            : z * pole + std::sqrt(1 - z * z) * ring));
    }
    return directions;
}

/// The centroid of each member's Voronoi cell, from the distances at which rays meet its nearest bisecting planes.
Vec3<Real> cell_centroid(const Group<float>& group, const Kernel& kernel, const std::vector<Vec3<float>>& directions) {
    // A ray e meets the plane towards b at r²/(2 e·r_ba), so the inverse of that distance is linear in e.
    thread_local std::vector<Vec3<Real>> planes;
    planes.clear();
    for_each_pair<Needs{.value = true}>(group, kernel, [&](const Pair<float>& pair) {
        planes.push_back(select(pair.at_own.q < 1, -2 * pair.inverse_distance, 0) * pair.direction);
    });
    const int dimensions = kernel.dimensions();
    Real volume = 0;
    Vec3<Real> moment;
    for (const Vec3<float>& direction : directions) {
        Real forward = 2 * group.own.inverse_support;
        Real backward = -forward;
        for (const Vec3<Real>& plane : planes) {
            forward = max(forward, dot(plane, direction));
            backward = min(backward, dot(plane, direction));
        }
        for (const Real& length : {1 / forward, 1 / backward}) {
            volume += cube_in(dimensions, abs(length));
            moment += cube_in(dimensions, abs(length)) * length * direction;
        }
    }
    return dimensions / (dimensions + 1.0) / volume * moment;
}

const Field<double> summed_error{{"summed_density_error"}};

template <class T>
struct PressureRow {
    T volume;
    T pressure;
};

}  // namespace

Particles by_centroidal_voronoi(Particles particles, const Placement& placement, Workshop& workshop) {
    const int dimensions = placement.box.dimensions;
    const double density =
        sum_of_all(particles.size(), [mass = particles[field::mass]](std::size_t a) { return mass[a]; }) /
        placement.box.volume();
    Arrangement arrangement(std::move(particles), placement, workshop, "Voronoi placement");
    Random random(1);
    while (arrangement.share_done() < 1) {
        arrangement.set_supports(unit_ball_volume(dimensions) * cube_in(dimensions, 2.1),
                                 [=](const Vec3d&) { return density; });
        const auto directions = ray_directions(dimensions, random);
        // Overshooting speeds Lloyd's iteration up; ending without it lets the noise of the rays die down.
        const double factor = 1.8 - 1.5 * arrangement.share_done();
        arrangement.sweep(Reach::own, 0, [&](const Group<float>& group) {
            return factor * cell_centroid(group, placement.kernel, directions);
        });
    }
    return arrangement.result();
}

Particles by_weighted_voronoi(Particles particles, const Placement& placement, const DensityField& density,
                              Workshop& workshop) {
    const int dimensions = placement.box.dimensions;
    Arrangement arrangement(std::move(particles), placement, workshop, "weighted Voronoi placement");
    while (arrangement.share_done() < 1) {
        arrangement.set_supports(unit_ball_volume(dimensions) * cube_in(dimensions, 2.0), density);
        const double amplitude = 0.01 * (1.02 - arrangement.share_done());
        arrangement.sweep(Reach::mutual, 0.7, [&](const Group<float>& group) {
            constexpr float core = 0.3;
            const Real own = 1 / group.own.inverse_support;
            Vec3<Real> push;
            for_each_pair<Needs{.value = true}>(group, placement.kernel, [&](const Pair<float>& pair) {
                const Real mean = 0.5 * (own + 1 / pair.other.inverse_support);
                // The force goes with the pair's cross-section, so that the wanted spacing has an even pressure.
                const Real section = cube_in(dimensions, mean / own) * own / mean;
                push +=
                    section * max(1 / square(pair.distance / mean + core) - 1 / square(1 + core), 0) * pair.direction;
            });
            return amplitude * own * push;
        });
    }
    return arrangement.result();
}

Particles by_artificial_pressure(Particles particles, const Placement& placement, const DensityField& density,
                                 Workshop& workshop) {
    // A wave of number k is damped by 2 ξ h² k² Ŵ(k) in a sweep, so ξ must stay near 0.1 to be stable. Inertia carries
    // the long waves, which that alone would take thousands of sweeps to remove.
    constexpr double xi = 0.08;
    constexpr double inertia = 0.9;
    // Where the support varies, the plain method settles with a smooth error of a few per cent. So each particle adds
    // up its error, slowly enough for the inertia, and pushes with that too.
    const double memory = placement.kind == PlacementKind::apm ? 0.03 : 0;
    const int dimensions = placement.box.dimensions;
    const double resolution = placement.kernel.resolution();
    Arrangement arrangement(std::move(particles), placement, workshop, "artificial pressure");
    Particles& moving = arrangement.particles;
    Domain& domain = arrangement.domain;
    const Scheme scheme{.kernel = placement.kernel, .neighbours = placement.neighbours, .support_tolerance = 1e-2};
    DensityPass<float> density_pass({scheme, domain, arrangement.ledger});
    density_pass.declare(moving);
    moving.add(summed_error);
    HydroRows<float> no_rows;
    std::vector<PressureRow<float>> rows;

    Particles best;
    for (double least_error = Bounds::far;;) {
        density_pass.run(moving, domain.present(), no_rows, false);
        const auto position = moving[field::position];
        const auto mass = moving[field::mass];
        const auto measured = moving[field::density];
        const double volume_unit = cube_in(dimensions, domain.scale().length);
        const auto summed = moving[summed_error];
        const double gain = arrangement.share_done() > 0.15 ? memory : 0;
        rows.resize(std::max(rows.size(), moving.size()));
        std::vector<double> ratios(moving.size());
        parallel_for(moving.size(), [&](std::size_t a) {
            const double ratio = ratios[a] = std::max(measured[a] / density(domain.box().wrapped(position[a])), 0.1);
            summed[a] = std::clamp(summed[a] + gain * (ratio - 1), -0.4, 0.4);
            rows[a] = {static_cast<float>(mass[a] / measured[a] / volume_unit),
                       static_cast<float>(std::max(ratio + summed[a], 0.1))};
        });
        const double error = sum_of_all(ratios.size(), [&](std::size_t a) { return square(ratios[a] - 1); });
        // Early iterates may match the density by chance while they are still disordered.
        if (arrangement.share_done() >= 0.8 && error < least_error) {
            least_error = error;
            best = arrangement.result();
        }
        if (arrangement.share_done() >= 1) return best;

        domain.refresh(moving);
        domain.make_room(rows);
        domain.ghosts().fill(rows);
        arrangement.sweep(Reach::own, inertia, [&](const Group<float>& group) {
            const Real own = group.load(rows).pressure;
            Vec3<Real> push;
            for_each_pair<Needs{.slope = true}>(group, placement.kernel, [&](const Pair<float>& pair) {
                push -= rows[pair.b].volume * (own + rows[pair.b].pressure) * pair.at_own.slope * pair.direction;
            });
            // In supports, and limited so that a rough start cannot throw particles far.
            push = xi * square(resolution) * cube_in(dimensions, group.own.inverse_support) * push;
            return min(1, 0.02 / (norm(push) + tiny<float>)) / group.own.inverse_support * push;
        });
    }
}

}  // namespace periastron
