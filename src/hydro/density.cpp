#include "hydro/density.hpp"

#include "hydro/indicators.hpp"
#include "hydro/support.hpp"
#include "numerics/symmetric_matrix.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

// Lists reach a little beyond the guessed supports, and ghosts further still, so that few groups search twice.
constexpr double list_margin = 1.02;
constexpr double counting_list_margin = 1.06;
constexpr double ghost_margin = 1.12;
constexpr int most_iterations = 200;

struct Totals {
    std::uint64_t particles = 0, neighbours = 0, lane_visits = 0;
    std::uint64_t deferred = 0, capped = 0, coincident = 0, unconverged = 0, flat = 0;

    void operator+=(const Totals& other) {
        particles += other.particles;
        neighbours += other.neighbours;
        lane_visits += other.lane_visits;
        deferred += other.deferred;
        capped += other.capped;
        coincident += other.coincident;
        unconverged += other.unconverged;
        flat += other.flat;
    }
};

/// Sums over neighbours b of m_b times the kernel w, or times g = w' ê_ab.
template <class Real>
struct Sums {
    Real kernel{};
    Real expansion{};
    Real neighbours{};
    Symmetric<Real> moments;  ///< g ⊗ r_ab
    Mat3<Real> velocity;      ///< v_ab ⊗ g
    Vec3<Real> energy;        ///< u_ab g
};

/// One sweep of the pass over the groups that it has yet to finish.
template <class Scalar>
struct Sweep {
    using Real = Lanes<Scalar>;

    const Scheme& scheme;
    const Domain& domain;
    Particles& particles;
    const std::vector<DensityRow<Scalar>>& rows;
    std::vector<Slopes<Scalar>>& slopes;
    std::span<std::uint8_t> pending;
    double largest_support;

    const Scale& scale = domain.scale();
    int dimensions = scheme.dimensions();
    bool counts = scheme.support_rule == SupportRule::neighbour_count;
    bool reconstructs = scheme.reconstruction != Reconstruction::none;
    double stretch = counts ? counting_list_margin : list_margin;
    std::span<double> support = particles[field::support];
    std::span<double> support_rate = particles[field::support_rate];
    std::span<double> density = particles[field::density];
    std::span<double> grad_h = counts ? std::span<double>{} : particles[field::grad_h];
    std::span<double> divergence = particles[field::divergence];
    std::span<double> shock_indicator = particles[field::shock_indicator];

    template <bool with_energy>
    [[gnu::flatten]] Sums<Real> sum(const Group<Scalar>& group) const {
        const Real own_energy = with_energy ? group.load(rows).energy : 0;
        const DensityRow<Scalar>* others = rows.data();
        Sums<Real> sums;
        for_each_pair<Needs{.value = true, .slope = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            const Real weight = pair.other.mass * pair.at_own.value;
            const Vec3<Real> g = pair.other.mass * pair.at_own.slope * pair.direction;
            sums.kernel += weight;
            sums.expansion += others[pair.b].expansion * weight;
            sums.neighbours += select(pair.at_own.q < 1, 1, 0);
            sums.moments.add_outer(g, pair.offset);
            sums.velocity += outer(pair.velocity, g);
            if constexpr (with_energy) sums.energy += (own_energy - others[pair.b].energy) * g;
        });
        return sums;
    }

    Sums<Real> sum_at(Group<Scalar>& group, const Real& radius) const {
        group.own.inverse_support = 1 / radius;
        return reconstructs ? sum<true>(group) : sum<false>(group);
    }

    /// Makes the group's list reach `wanted`. False if that needs ghosts that are not there: then the group is left
    /// for the next sweep, with `wanted` as its guess.
    bool extend(Group<Scalar>& group, Real& reach, const Real& wanted, Totals& totals) const {
        if (!any(wanted > reach)) return true;
        reach = max(reach, stretch * wanted);
        if (domain.ghosts().cover(group.node().bounds, group.longest(reach))) {
            group.widen(reach);
            return true;
        }
        group.store(wanted, support, scale.length);
        ++totals.deferred;
        return false;
    }

    void solve_by_density(Group<Scalar>& group, Totals& totals) const {
        const Real guess = 1 / group.own.inverse_support;
        const Real neighbours_per_sum = unit_ball_volume(dimensions) / group.own.mass;
        SupportIteration<Scalar> iteration(guess, scheme.neighbours, scheme.support_tolerance, largest_support);
        Real reach = stretch * guess;
        for (int i = 1;; ++i) {
            const Real radius = iteration.support();
            if (!extend(group, reach, radius, totals)) return;
            Sums<Real> sums = sum_at(group, radius);
            const Real exponent = -sums.moments.trace() / (radius * sums.kernel);
            const bool finished = iteration.update(neighbours_per_sum * sums.kernel, exponent);
            if (!finished && i < most_iterations) continue;

            // The exponent is dΩ. A capped support no longer follows the density.
            group.store(select(iteration.capped(), 1, dimensions / max(exponent, 1e-3)), grad_h);
            sums.kernel *= 1 + exponent * iteration.last_step();
            store(group, sums, radius * (1 + iteration.last_step()), totals);
            totals.capped += group.count(iteration.capped());
            totals.coincident += group.count(iteration.coincident());
            totals.unconverged += finished ? 0 : 1;
            return;
        }
    }

    void solve_by_count(Group<Scalar>& group, Totals& totals) const {
        // Slightly short of the first particle left out, so that rounding cannot let it in.
        constexpr double just_short = 1 - 4 * std::numeric_limits<Scalar>::epsilon();
        const Real guess = 1 / group.own.inverse_support;
        const Real largest = max(guess, largest_support);
        for (Real reach = stretch * guess;;) {
            const Real found =
                distance_of_rank(group, static_cast<int>(scheme.neighbours) + 1, guess, reach, dimensions);
            const Mask<Scalar> is_short = found <= 0;
            if (!any(is_short & (reach < largest))) {
                const Real radius = select(is_short, largest, just_short * found);
                store(group, sum_at(group, radius), radius, totals);
                totals.capped += group.count(is_short);
                return;
            }
            if (!extend(group, reach, select(is_short, min(1.25 * reach, largest), found), totals)) return;
        }
    }

    void store(const Group<Scalar>& group, const Sums<Real>& sums, const Real& radius, Totals& totals) const {
        group.store(radius, support, scale.length);
        group.store(sums.kernel / cube_in(dimensions, radius), density, scale.density(dimensions));
        const Real spread = sums.moments.trace();
        group.store(select(spread < -tiny<Scalar>, trace(sums.velocity) / spread, 0), support_rate, 1 / scale.time());

        const auto [inverse, fallback] = invert_moments(sums.moments, dimensions);
        const Slopes<Real> gradient{{inverse * sums.velocity.x, inverse * sums.velocity.y, inverse * sums.velocity.z},
                                    inverse * sums.energy};
        if (reconstructs) group.store(gradient, slopes);
        group.store(trace(gradient.velocity), divergence, 1 / scale.time());
        group.store(cullen_dehnen_indicator(gradient.velocity, sums.expansion / sums.kernel, dimensions),
                    shock_indicator);

        const auto neighbours = sums.neighbours.values();
        group.for_each_member([&](int lane, std::uint32_t a) {
            pending[a] = 0;
            ++totals.particles;
            totals.neighbours += static_cast<std::uint64_t>(neighbours[lane]);
        });
        totals.lane_visits += lane_count * group.list().size();
        totals.flat += group.count(fallback > 0);
    }
};

/// In open space a support need not exceed the size of the whole system. Images are without number.
double largest_useful_support(const Domain& domain) {
    if (domain.box().has(Boundary::periodic) || domain.box().has(Boundary::reflecting)) return 1e18;
    return 2 * norm(domain.neighbourhood().tree.nodes[0].bounds.extent()) / domain.scale().length;
}

}  // namespace

template <class Scalar>
void DensityPass<Scalar>::run(Particles& particles, std::vector<Slopes<Scalar>>& slopes) {
    Domain& domain = context_.domain;
    Ledger& ledger = context_.ledger;
    const auto energy = particles[field::internal_energy];
    const auto past_divergence = particles[field::past_divergence];
    pending_.assign(particles.size(), 1);
    std::ranges::copy(domain.moving(), pending_.begin());
    if (!domain.moving().empty()) {
        // Particles that are held at a wall keep their support and density, and have no gradients.
        std::ranges::fill(slopes, Slopes<Scalar>{});
        for (const auto* derived : {&field::divergence, &field::shock_indicator})
            std::ranges::fill(particles[*derived], 0);
    }

    Totals totals;
    do {
        domain.refresh(particles, ghost_margin);
        ledger.timed("density", [&] {
            const double per_energy = 1 / domain.scale().specific_energy();
            domain.pack(rows_, [&](std::size_t a) {
                const int sign = (past_divergence[a] > 0 ? 1 : 0) - (past_divergence[a] < 0 ? 1 : 0);
                return DensityRow<Scalar>{static_cast<Scalar>(per_energy * energy[a]), static_cast<Scalar>(sign)};
            });
            const Sweep<Scalar> sweep{
                context_.scheme, domain, particles, rows_, slopes, pending_, largest_useful_support(domain)};
            if (sweep.reconstructs) domain.make_room(slopes);
            totals.deferred = 0;
            totals += for_each_group<Scalar, Totals>(
                domain.neighbourhood(), {Reach::own, pending_, sweep.stretch}, [&](Group<Scalar>& group, Totals& part) {
                    sweep.counts ? sweep.solve_by_count(group, part) : sweep.solve_by_density(group, part);
                });
        });
    } while (totals.deferred > 0);

    if (totals.particles == 0) return;
    ledger.mean_neighbours = static_cast<double>(totals.neighbours) / static_cast<double>(totals.particles);
    ledger.lane_use = static_cast<double>(totals.neighbours) / static_cast<double>(totals.lane_visits);
    ledger.count("support_capped", totals.capped);
    ledger.count("support_coincident", totals.coincident);
    ledger.count("support_unconverged", totals.unconverged);
    ledger.count("gradient_matrix_singular", totals.flat);
}

template class DensityPass<float>;
template class DensityPass<double>;

}  // namespace periastron
