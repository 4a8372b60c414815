#include "gravity/components.hpp"

#include "numerics/calculus.hpp"

namespace periastron {
namespace {

/// A star that holds less than this share of the mass of its own particles is gone.
constexpr double least_share = 0.05;
constexpr int binding_rounds = 4;

/// Collective. The particle with the highest positive score. It has no mass if there is none.
template <class Score>
CentreOfMass best_particle(const Particles& particles, Score score) {
    std::vector<double> scores(particles.size());
    const double best = greatest_of_all(particles.size(), [&](std::size_t a) { return scores[a] = score(a); });
    return best > 0 ? centre_of_mass(particles, [&](std::size_t a) { return scores[a] == best; }) : CentreOfMass{};
}

void share_space(std::array<Component, 2>& both, double gravitational_constant) {
    const double separation = norm(both[0].position - both[1].position);
    for (const int i : {0, 1}) {
        both[i].strength = gravitational_constant * both[i].mass;
        both[i].reach = both[0].mass > 0 && both[1].mass > 0
                            ? separation * distance_to_l1(both[i].mass, both[1 - i].mass)
                            : Component{}.reach;
    }
}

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

std::array<Component, 2> find_components(const Particles& particles, double gravitational_constant, bool was_gone) {
    const Hole& hole = particles.hole();
    std::array<Component, 2> both{Component{}, Component{{hole.mass, hole.position, hole.velocity}}};
    if (!particles.has(field::star) || !particles.has(field::potential)) return both;
    const auto star = particles[field::star];
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto density = particles[field::density];
    const auto potential = particles[field::potential];
    const auto bind = [&](std::span<Component> stars) {
        for (int round = 0; round < binding_rounds; ++round) {
            share_space(both, gravitational_constant);
            for (Component& each : stars) {
                if (each.mass == 0) continue;
                const CentreOfMass held = centre_of_mass(
                    particles, [&](std::size_t a) { return each.holds(position[a], velocity[a], potential[a]); });
                each = {held.mass > 0 ? held : CentreOfMass{}};
            }
        }
        share_space(both, gravitational_constant);
    };

    // The first guess has each star's own mass. The primary is at the densest gas, and the companion at that of its own
    // which best withstands the primary's tide.
    const bool has_hole = particles.has_hole();
    const auto slot_of = [&](std::size_t a) { return has_hole || star[a] == 1 ? 0 : star[a] == 2 ? 1 : 2; };
    const Vec3d own_mass = sum_of_all(particles.size(), [&](std::size_t a) {
        return mass[a] * Vec3d{slot_of(a) == 0 ? 1.0 : 0.0, slot_of(a) == 1 ? 1.0 : 0.0, 0};
    });
    const int leader = has_hole || own_mass[1] > own_mass[0] ? 1 : 0;
    Component& primary = both[leader];
    Component& companion = both[1 - leader];
    if (!has_hole) {
        primary = {best_particle(particles, [&](std::size_t a) { return slot_of(a) == leader ? density[a] : 0; })};
        primary.mass = own_mass[leader];
    }
    const Component alone = primary;
    companion = {best_particle(particles, [&](std::size_t a) {
        return slot_of(a) == 1 - leader ? density[a] * power<3>(norm(position[a] - primary.position)) : 0;
    })};
    if (companion.mass > 0) {
        companion.mass = own_mass[1 - leader];
        bind(std::span(both).first(has_hole ? 1 : 2));
        // A piece of a disc, or of a merged star, is densest at its rim.
        const CentreOfMass peak = best_particle(particles, [&](std::size_t a) {
            return norm(position[a] - companion.position) < companion.reach ? density[a] : 0;
        });
        const double strictness = was_gone ? 4 : 1;
        const bool has_core = strictness * norm(peak.position - companion.position) < 0.8 * companion.reach;
        if (has_core && primary.mass > 0 && companion.mass > strictness * least_share * own_mass[1 - leader])
            return both;
    }
    companion = {};
    primary = alone;
    if (has_hole) return both;
    primary.mass = own_mass[0] + own_mass[1];
    bind({&primary, 1});
    return both;
}

}  // namespace periastron
