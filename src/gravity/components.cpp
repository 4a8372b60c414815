#include "gravity/components.hpp"

#include <tuple>

#include "base/lanes.hpp"
#include "numerics/calculus.hpp"
#include "numerics/spline_softening.hpp"

namespace periastron {
namespace {

/// A star that holds less than this share of the mass of its own particles is gone.
constexpr double least_share = 0.05;
constexpr int binding_rounds = 4;

/// Collective. The particle with the highest positive score. It has no mass if there is none.
template <class Score>
CentreOfMass best_particle(const Particles& particles, Score score) {
    struct Entry {
        double score = 0;
        std::uint64_t id = 0;
        CentreOfMass particle;
    };
    const auto id = particles[field::id];
    using Candidate = std::tuple<double, std::uint64_t, std::size_t>;
    const auto [best, best_id, a] =
        parallel_max(particles.size(), Candidate{}, [&](std::size_t b) { return Candidate{score(b), id[b], b}; });
    const Entry own =
        best > 0 ? Entry{best,
                         best_id,
                         {particles[field::mass][a], particles[field::position][a], particles[field::velocity][a]}}
                 : Entry{};
    return ranks::combined(
               own,
               [](const Entry& x, const Entry& y) { return std::tie(x.score, x.id) < std::tie(y.score, y.id) ? y : x; })
        .particle;
}

PointMass central_point_mass(const Particles& particles) {
    if (particles.has_hole() || particles.point_masses().empty()) return particles.hole();
    const PointMass heaviest = std::ranges::max(particles.point_masses(), {}, &PointMass::mass);
    const auto mass = particles[field::mass];
    const auto star = particles.if_present(field::star);
    const bool has_stars = particles.has(field::star);
    const Vec3d gas = sum_of_all(
        particles.size(), [&](std::size_t a) { return Vec3d{mass[a], has_stars && star[a] == 2 ? mass[a] : 0, 0}; });
    const bool is_central = heaviest.star != 1 && gas.y == 0 && heaviest.mass > gas.x + particles.core_of(1).mass;
    return is_central ? heaviest : PointMass{};
}

/// Two bodies that gather the gas which they hold.
struct Contest {
    const Particles& particles;
    double gravitational_constant;
    PointMass central;
    std::span<const double> potential;
    std::array<Component, 2> both;
    std::span<const Vec3d> position = particles[field::position];
    std::span<const Vec3d> velocity = particles[field::velocity];
    std::span<const double> density = particles[field::density];

    void share_space() {
        const bool are_two = both[0].mass > 0 && both[1].mass > 0;
        const double separation = norm(both[0].position - both[1].position);
        for (const int i : {0, 1}) {
            both[i].strength = gravitational_constant * both[i].mass;
            both[i].reach = are_two ? separation * distance_to_l1(both[i].mass, both[1 - i].mass) : Component{}.reach;
        }
    }

    /// Moves each star to the centre of what it holds, until its mass hardly changes.
    void bind() {
        bool has_settled = false;
        for (int round = 0; round < binding_rounds && !has_settled; ++round) {
            share_space();
            has_settled = true;
            for (int i = 0; i < (central.mass > 0 ? 1 : 2); ++i) {
                Component& star = both[i];
                if (star.mass == 0) continue;
                CentreOfMass held = centre_of_mass(
                    particles, [&](std::size_t a) { return star.holds(position[a], velocity[a], potential[a]); });
                if (const PointMass core = particles.core_of(i + 1); core.mass > 0)
                    held = {held.mass + core.mass, core.position, core.velocity};
                has_settled = has_settled && std::abs(held.mass - star.mass) < 1e-3 * star.mass;
                star = {held.mass > 0 ? held : CentreOfMass{}};
            }
        }
        share_space();
    }

    /// How far out its densest gas lies, as a share of its reach. A piece of a disc, or of a merged star, is densest at
    /// its rim.
    [[nodiscard]] double offset_of_peak(const Component& star) const {
        const CentreOfMass peak = best_particle(
            particles, [&](std::size_t a) { return norm(position[a] - star.position) < star.reach ? density[a] : 0; });
        return norm(peak.position - star.position) / star.reach;
    }
};

}  // namespace

double distance_to_l1(double mass, double other_mass) {
    const double share = other_mass / (mass + other_mass);
    // The force in the turning frame, times x² (1 - x)².
    return find_root(
        [&](double x) { return share * x * x - (1 - share) * square(1 - x) + (x - share) * square(x * (1 - x)); }, 0,
        1);
}

double roche_lobe_radius(double mass, double other_mass) {
    const double root = std::cbrt(mass / other_mass);
    return 0.49 * root * root / (0.6 * root * root + std::log1p(root));
}

NewtonianPotential::NewtonianPotential(const Particles& particles, double gravitational_constant)
    : central(central_point_mass(particles)),
      gravitational_constant(gravitational_constant),
      of_gas_(particles.if_present(field::potential)) {
    if (particles.has(field::potential) && particles.point_masses().size() == (central.mass > 0 ? 1 : 0)) return;
    with_points_.resize(particles.size());
    std::ranges::copy(of_gas_, with_points_.begin());
    const auto position = particles[field::position];
    for (const PointMass& point : particles.point_masses()) {
        if (point.id == central.id) continue;
        parallel_for(with_points_.size(), [&](std::size_t a) {
            with_points_[a] -=
                gravitational_constant * point.mass * spline_depth(norm(position[a] - point.position), point.softening);
        });
    }
}

std::array<Component, 2> find_components(const Particles& particles, const NewtonianPotential& potential,
                                         bool was_gone) {
    const PointMass& hole = potential.central;
    const std::array without_stars{Component{}, Component{{hole.mass, hole.position, hole.velocity}}};
    if (!particles.has(field::star) || !particles.has(field::potential)) return without_stars;
    Contest contest{particles, potential.gravitational_constant, hole, potential.values(), without_stars};
    const bool has_hole = hole.mass > 0;
    const auto is_of = [has_hole, star = particles[field::star]](int slot, std::size_t a) {
        return has_hole ? slot == 0 : star[a] == slot + 1U;
    };
    const std::array cores{particles.core_of(1), has_hole ? hole : particles.core_of(2)};
    const auto at_core = [&](int slot) { return CentreOfMass{0, cores[slot].position, cores[slot].velocity}; };
    const Vec3d own_mass = Vec3d{cores[0].mass, cores[1].mass, 0} +
                           sum_of_all(particles.size(), [&, mass = particles[field::mass]](std::size_t a) {
                               return Vec3d{is_of(0, a) ? mass[a] : 0, is_of(1, a) ? mass[a] : 0, 0};
                           });

    // The first guess has each star's own mass. Without cores the primary is at its densest gas, and the companion at
    // that which best withstands the primary's tide.
    const auto rank = [&](int slot) { return std::pair(cores[slot].mass > 0, own_mass[slot]); };
    const int leader = has_hole || rank(1) > rank(0) ? 1 : 0;
    Component& primary = contest.both[leader];
    Component& companion = contest.both[1 - leader];
    primary = {cores[leader].mass > 0 ? at_core(leader) : best_particle(particles, [&](std::size_t a) {
        return is_of(leader, a) ? contest.density[a] : 0;
    })};
    primary.mass = own_mass[leader];
    const Component alone = primary;
    if (cores[1 - leader].mass > 0) {
        companion = {at_core(1 - leader)};
        companion.mass = own_mass[1 - leader];
        contest.bind();
        return contest.both;
    }
    if (own_mass[1 - leader] > 0) {
        companion = {best_particle(particles, [&](std::size_t a) {
            return is_of(1 - leader, a) ? contest.density[a] * power<3>(norm(contest.position[a] - primary.position))
                                        : 0;
        })};
        companion.mass = own_mass[1 - leader];
        contest.bind();
        const double strictness = was_gone ? 4 : 1;
        if (primary.mass > 0 && companion.mass > strictness * least_share * own_mass[1 - leader] &&
            strictness * contest.offset_of_peak(companion) < 0.8)
            return contest.both;
    }
    if (has_hole) return without_stars;
    companion = {};
    primary = alone;
    primary.mass = own_mass[0] + own_mass[1];
    contest.bind();
    return contest.both;
}

}  // namespace periastron
