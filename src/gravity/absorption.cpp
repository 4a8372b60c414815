#include "gravity/absorption.hpp"

#include "base/error.hpp"
#include "eos/equation_of_state.hpp"
#include "gravity/few_body.hpp"
#include "hydro/fields.hpp"
#include "ranks/sums.hpp"

namespace periastron {
namespace {

/// The offset from a point mass. The field is singular at its centre or its horizon, so the offset is at least half way
/// from there to the absorbing radius.
Vec3d outside_horizon(const Vec3d& position, const PointMass& point, const Attraction& attraction) {
    const double least = (point.radius + (attraction.law == ForceLaw::newtonian ? 0 : attraction.horizon)) / 2;
    return norm(position - point.position) < least ? Vec3d{least, 0, 0} : position - point.position;
}

/// The sum of m `term(attraction, r, v)` over the gas and the point masses.
template <class Term>
auto sum_in_field(const Particles& particles, const Gravitation& gravitation, Term term) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    return sum_of_all(particles.size(), [&](std::size_t a) {
        std::invoke_result_t<Term, Attraction, Vec3d, Vec3d> total{};
        for (const PointMass& point : particles.point_masses()) {
            const Attraction attraction = gravitation.attraction(point);
            total += term(attraction, outside_horizon(position[a], point, attraction), velocity[a] - point.velocity);
        }
        return mass[a] * total;
    });
}

/// Merges at the velocities between two kicks, with which the leapfrog conserves both momenta exactly.
void take_up(PointMass& point, const Vec3d& lag, const Particles& particles, const Stage& stage,
             std::span<const std::uint8_t> is_inside) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const Durations drift = stage.drifts(particles);
    const Durations step = stage.steps(particles);
    const Vec3d halfway = point.velocity + lag / point.mass;
    const auto absorbed = [&](auto per_mass) {
        return sum_of_all(particles.size(), [&](std::size_t a) { return (is_inside[a] * mass[a]) * per_mass(a); });
    };
    const auto r = [&](std::size_t a) { return position[a] - point.position; };
    const auto v = [&](std::size_t a) { return velocity[a] + (drift[a] - step[a] / 2) * acceleration[a] - halfway; };
    const double new_mass = point.mass + absorbed([](std::size_t) { return 1.0; });
    const Vec3d moment = absorbed(r);
    const Vec3d momentum = absorbed(v);
    point.spin += absorbed([&](std::size_t a) { return cross(r(a), v(a)); }) - cross(moment, momentum) / new_mass;
    point.position += moment / new_mass;
    point.velocity = halfway + (momentum - lag) / new_mass;
    if (point.is_black_hole) point.radius *= new_mass / point.mass;
    point.mass = new_mass;
}

/// What the gas inside takes out of the run's energy, apart from that in the field of the point masses.
double own_energy(const PointMass& point, const Particles& particles, const Stage& stage,
                  const PointMassContext& context, std::span<const std::uint8_t> is_inside) {
    const auto mass = particles[field::mass];
    const auto velocity = particles[field::velocity];
    const auto acceleration = particles[field::acceleration];
    const auto energy = particles[field::internal_energy];
    const auto heating = particles.if_present(field::heating);
    const auto potential = particles.if_present(field::potential);
    const auto position = particles[field::position];
    const auto old_pull = particles[field::hole_pull];
    const Durations drift = stage.drifts(particles);
    const Durations step = stage.steps(particles);
    const Mat3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
        if (is_inside[a] == 0) return Mat3d{};
        Vec3d v = velocity[a] + drift[a] * acceleration[a] - point.velocity;
        Vec3d pull;
        for (const PointMass& each : particles.point_masses()) {
            const Attraction attraction = context.gravitation.attraction(each);
            pull += attraction.pull(outside_horizon(position[a], each, attraction), v);
        }
        v += step[a] / 2 * (pull - old_pull[a]);
        const double warming = heating.empty() ? 0 : drift[a] * heating[a];
        return mass[a] *
               Mat3d{{1, dot(v, v) / 2 + energy[a] + warming + (potential.empty() ? 0 : potential[a]), 0}, v, {}};
    });
    return sums.x.y - dot(sums.y, sums.y) / (2 * (point.mass + sums.x.x));
}

/// Collective. The internal energy that the rest of the gas loses, as that inside drops out of its summed densities.
double neighbours_energy(const PointMass& point, Particles& particles, const PointMassContext& context,
                         std::span<const std::uint8_t> is_inside) {
    if (context.kernel == nullptr) return 0;
    struct Absorbed {
        std::uint64_t id;
        double mass;
        Vec3d position;
    };
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    std::vector<Absorbed> own;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        if (is_inside[a] != 0) own.push_back({particles[field::id][a], mass[a], position[a]});
    }
    std::vector<Absorbed> all;
    for (const std::vector<Absorbed>& some : ranks::gather(own)) all.insert(all.end(), some.begin(), some.end());
    std::ranges::sort(all, {}, &Absorbed::id);

    const auto support = particles[field::support];
    const auto density = particles[field::density];
    const auto pressure = particles[field::pressure];
    const auto grad_h = particles.if_present(field::grad_h);
    const auto pressure_of = [&](std::uint32_t a) {
        if (context.cold_matter == nullptr) return pressure[a];
        double cold_energy = 0;
        double cold_pressure = 0;
        Matter matter = Matter::of(particles, {a, a + 1});
        matter.internal_energy = {&cold_energy, 1};
        matter.pressure = {&cold_pressure, 1};
        context.cold_matter->evaluate_cold(matter);
        return cold_pressure;
    };
    return sum_of_all(particles.size(), [&](std::size_t a) {
        if (is_inside[a] != 0 || norm(position[a] - point.position) > point.radius + support[a]) return 0.0;
        double sum = 0;
        for (const Absorbed& each : all)
            sum += each.mass * context.kernel->value(norm(position[a] - each.position) / support[a]);
        if (sum == 0) return 0.0;
        const double drop = (grad_h.empty() ? 1 : grad_h[a]) * sum / std::pow(support[a], context.kernel->dimensions());
        return mass[a] * pressure_of(static_cast<std::uint32_t>(a)) * drop / square(density[a]);
    });
}

}  // namespace

double energy_in_field(const Particles& particles, const Gravitation& gravitation) {
    return sum_in_field(particles, gravitation, [](const Attraction& field, const Vec3d& r, const Vec3d& v) {
        return field.law == ForceLaw::tejeda_rosswog ? field.energy(r, v) - dot(v, v) / 2 : field.potential(norm(r));
    });
}

Vec3d angular_momentum_in_field(const Particles& particles, const Gravitation& gravitation) {
    if (!gravitation.black_hole || gravitation.black_hole->law != ForceLaw::tejeda_rosswog) return {};
    return sum_in_field(particles, gravitation, [](const Attraction& field, const Vec3d& r, const Vec3d& v) {
        return field.angular_momentum(r, v) - cross(r, v);
    });
}

double absorb_gas(PointMass& point, const Vec3d& lag, Particles& particles, const Stage& stage,
                  const PointMassContext& context, Domain& domain) {
    if (point.radius == 0) return 0;
    const auto position = particles[field::position];
    std::vector<std::uint8_t> is_inside(particles.size());
    const std::uint64_t count = ranks::total(Subset(particles.size()).sum([&](std::size_t a) -> std::uint64_t {
        return is_inside[a] = norm(position[a] - point.position) < point.radius ? 1 : 0;
    }));
    if (count == 0) return 0;
    if (count == particles.total_size())
        throw SimulationError("{} absorbs the last of the gas at t = {:g}", name_of(point), stage.time);

    const Gravitation& gravitation = context.gravitation;
    const auto potential_energy = [&] {
        return energy_in_field(particles, gravitation) +
               FewBody::potential_energy(particles.point_masses(), gravitation);
    };
    const double before = potential_energy() + own_energy(point, particles, stage, context, is_inside) +
                          neighbours_energy(point, particles, context, is_inside);
    const Vec3d in_field = angular_momentum_in_field(particles, gravitation);
    take_up(point, lag, particles, stage, is_inside);
    domain.remove(particles, is_inside);
    point.spin += in_field - angular_momentum_in_field(particles, gravitation);
    return before - potential_energy();
}

}  // namespace periastron
