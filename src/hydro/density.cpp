#include "hydro/density.hpp"

#include "hydro/indicators.hpp"
#include "hydro/radial_correction.hpp"
#include "hydro/support.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

// Lists reach a little beyond the guessed supports, and ghosts further still, so that few groups search twice.
constexpr double list_margin = 1.02;
constexpr double counting_list_margin = 1.06;
constexpr double ghost_margin = 1.12;
/// A group that has outgrown its ghosts gets this many times the range that it asked for.
constexpr double deferred_margin = 1.3;
constexpr int most_iterations = 200;

struct Totals {
    std::uint64_t particles = 0, neighbours = 0, lane_visits = 0;
    std::uint64_t capped = 0, coincident = 0, unconverged = 0, flat = 0;
    std::vector<Outreach> deferred;

    void operator+=(const Totals& other) {
        particles += other.particles;
        neighbours += other.neighbours;
        lane_visits += other.lane_visits;
        deferred.insert(deferred.end(), other.deferred.begin(), other.deferred.end());
        capped += other.capped;
        coincident += other.coincident;
        unconverged += other.unconverged;
        flat += other.flat;
    }
};

/// Sums over neighbours b of their weight times the kernel w, or times g = w' ê_ab.
template <class Real>
struct Sums {
    Real kernel{};
    Real density{};  ///< the same with the density's weights, which may differ from the support's
    Real spread{};   ///< g·r_ab
    Real growth{};   ///< g·v_ab
    Real neighbours{};
    // Only with gradients:
    Real expansion{};         ///< the mean sign of the divergence
    Symmetric<Real> moments;  ///< g ⊗ r_ab
    Mat3<Real> velocity;      ///< v_ab ⊗ g
    Vec3<Real> energy;        ///< u_ab g
};

/// One sweep of the pass over the groups that it has yet to finish.
template <class Scalar>
struct Sweep {
    using Real = Lanes<Scalar>;

    const HydroContext& context;
    Particles& particles;
    SupportRule rule;
    const FusedRows<Scalar>& fused_rows;
    const std::vector<WeightRow<Scalar>>& weights;
    HydroRows<Scalar>& rows;
    std::span<std::uint8_t> pending;
    bool is_starting;

    const Scheme& scheme = context.scheme;
    const Domain& domain = context.domain;
    const Scale& scale = domain.scale();
    int dimensions = scheme.dimensions();
    bool fuses = scheme.fuses_gradients();
    bool counts = scheme.volume_weight == VolumeWeight::unity;
    bool reconstructs = fuses && scheme.reconstruction != Reconstruction::none;
    bool corrects = fuses && scheme.force_gradient == ForceGradient::radial;
    double stretch = rule == SupportRule::neighbour_count ? counting_list_margin
                     : rule == SupportRule::evolved       ? 1
                                                          : list_margin;
    std::span<double> support = particles[field::support];
    std::span<double> support_rate = particles[field::support_rate];
    std::span<double> density = particles[summed_density(particles)];
    std::span<double> grad_h = particles.if_present(field::grad_h);
    std::span<double> stiffness = particles.if_present(field::support_stiffness);
    IndicatorWriter write_indicators{context, particles};

    template <bool with_energy, bool by_number>
    [[nodiscard, gnu::flatten]] Sums<Real> sum_with_gradients(const Group<Scalar>& group) const {
        const Real own_energy = with_energy ? group.load(fused_rows.energy).value : 0;
        const ScalarRow<Scalar>* expansion = fused_rows.expansion.data();
        const ScalarRow<Scalar>* energy = fused_rows.energy.data();
        Sums<Real> sums;
        Real masses = 0;
        for_each_pair<Needs{.value = true, .slope = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            const Real weight = pair.other.mass * pair.at_own.value;
            const Vec3<Real> g = pair.other.mass * pair.at_own.slope * pair.inverse_distance * pair.offset;
            masses += weight;
            if constexpr (by_number) {
                sums.kernel += pair.at_own.value;
                sums.spread += pair.at_own.slope * pair.distance;
                sums.growth += pair.at_own.slope * pair.radial_velocity;
            }
            sums.expansion += expansion[pair.b].value * weight;
            sums.neighbours += select(pair.at_own.q < 1, 1, 0);
            sums.moments.add_outer(g, pair.offset);
            sums.velocity += outer(pair.velocity, g);
            if constexpr (with_energy) sums.energy += (own_energy - energy[pair.b].value) * g;
        });
        if constexpr (!by_number) {
            sums.kernel = masses;
            sums.spread = sums.moments.trace();
            sums.growth = trace(sums.velocity);
        }
        sums.density = sums.kernel;
        sums.expansion = sums.expansion / masses;
        return sums;
    }

    [[nodiscard, gnu::flatten]] Sums<Real> sum_alone(const Group<Scalar>& group) const {
        const WeightRow<Scalar>* others = weights.data();
        Sums<Real> sums;
        for_each_pair<Needs{.value = true, .slope = true}>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
            const Real slope = others[pair.b].for_support * pair.at_own.slope;
            sums.kernel += others[pair.b].for_support * pair.at_own.value;
            sums.density += others[pair.b].for_density * pair.at_own.value;
            sums.spread += slope * pair.distance;
            sums.growth += slope * pair.radial_velocity;
            sums.neighbours += select(pair.at_own.q < 1, 1, 0);
        });
        return sums;
    }

    [[nodiscard]] Sums<Real> sum_at(Group<Scalar>& group, const Real& radius) const {
        group.own.inverse_support = 1 / radius;
        if (!fuses) return sum_alone(group);
        if (counts)
            return reconstructs ? sum_with_gradients<true, true>(group) : sum_with_gradients<false, true>(group);
        return reconstructs ? sum_with_gradients<true, false>(group) : sum_with_gradients<false, false>(group);
    }

    [[nodiscard]] WeightRow<Real> own_weights(const Group<Scalar>& group) const {
        if (!fuses) return group.load(weights);
        const Real weight = counts ? 1 : group.own.mass;
        return {weight, weight};
    }

    [[nodiscard]] double largest_support(const Group<Scalar>& group) const {
        return domain.largest_support(group.node()) / scale.length;
    }

    void solve(Group<Scalar>& group, Totals& totals) const {
        if (rule == SupportRule::neighbour_count) {
            solve_by_count(group, totals);
        } else if (rule == SupportRule::evolved) {
            const Real radius = 1 / group.own.inverse_support;
            store(group, sum_at(group, radius), radius, totals);
        } else {
            solve_by_iteration(group, totals);
        }
    }

    /// Makes the group's list reach `wanted`. False if that needs ghosts that are not there. The group then starts
    /// again later, so that its result does not depend on which were.
    bool extend(Group<Scalar>& group, Real& reach, const Real& wanted, Totals& totals) const {
        if (!any(wanted > reach)) return true;
        reach = max(reach, stretch * wanted);
        if (domain.ghosts().cover(group.node().bounds, group.longest(reach))) return group.widen(reach);
        totals.deferred.push_back({group.index(), deferred_margin * group.longest(reach)});
        return false;
    }

    void solve_by_iteration(Group<Scalar>& group, Totals& totals) const {
        const Real guess = 1 / group.own.inverse_support;
        const Real per_weight = 1 / own_weights(group).for_support;
        SupportIteration<Scalar> iteration(guess, scheme.neighbours, scheme.support_tolerance, largest_support(group),
                                           !is_starting);
        Real reach = stretch * guess;
        for (int i = 1;; ++i) {
            const Real radius = iteration.support();
            if (!extend(group, reach, radius, totals)) return;
            Sums<Real> sums = sum_at(group, radius);
            const Real exponent = -sums.spread / (radius * sums.kernel);
            const bool finished = iteration.update(unit_ball_volume(dimensions) * per_weight * sums.kernel, exponent);
            if (!finished && i < most_iterations) continue;

            // The exponent is dΩ. A capped support no longer follows the density.
            const Real safe_exponent = max(exponent, 1e-3);
            if (!grad_h.empty()) group.store(select(iteration.capped(), 1, dimensions / safe_exponent), grad_h);
            if (!stiffness.empty() && scheme.iterates_support()) {
                group.store(select(iteration.capped(), 0, safe_exponent * per_weight * sums.kernel), stiffness);
            }
            sums.density *= 1 + exponent * iteration.last_step();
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
        const Real largest = max(guess, largest_support(group));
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
        if (rule != SupportRule::evolved) group.store(radius, support, scale.length);
        const Real mass_per_weight = group.own.mass / own_weights(group).for_density;
        group.store(mass_per_weight * sums.density / cube_in(dimensions, radius), density, scale.density(dimensions));
        group.store(select(sums.spread < -tiny<Scalar>, sums.growth / sums.spread, 0), support_rate, 1 / scale.time());
        if (fuses) {
            const auto [inverse, fallback] = invert_moments(sums.moments, dimensions);
            const Slopes<Real> gradient{inverse.times_rows(sums.velocity), inverse * sums.energy};
            if (reconstructs) group.store(gradient, rows.slopes);
            if (corrects) group.store(radial_correction(sums.moments, dimensions), rows.corrections);
            write_indicators(group, gradient.velocity, sums.expansion);
            totals.flat += group.count(fallback > 0);
        }

        const auto neighbours = sums.neighbours.values();
        group.for_each_member([&](int lane, std::uint32_t a) {
            pending[a] = 0;
            ++totals.particles;
            totals.neighbours += static_cast<std::uint64_t>(neighbours[lane]);
        });
        totals.lane_visits += lane_count * group.list().size();
    }
};

}  // namespace

template <class Scalar>
void DensityPass<Scalar>::declare(Particles& particles) const {
    for (const auto* own : {&field::support, &field::support_rate, &field::density, &field::sound_speed})
        particles.add(*own);
    if (context_.scheme.support_follows_density() || context_.scheme.heats_by_density) particles.add(field::grad_h);
}

template <class Scalar>
void DensityPass<Scalar>::pack(Particles& particles) {
    const Scheme& scheme = context_.scheme;
    const Domain& domain = context_.domain;
    const VolumeWeights weight(scheme, domain.scale(), particles);
    const auto support_weight = [&](std::size_t a) {
        return scheme.support_rule == SupportRule::number_density ? 1 : weight[a];
    };
    const auto published = particles.if_present(field::support_weight);
    if (!published.empty()) domain.present().for_each([&](std::size_t a) { published[a] = support_weight(a); });
    if (!scheme.fuses_gradients()) {
        domain.pack(weights_, [&](std::size_t a) {
            return WeightRow<Scalar>{static_cast<Scalar>(support_weight(a)), static_cast<Scalar>(weight[a])};
        });
        return;
    }
    const auto past_divergence = particles[field::past_divergence];
    domain.pack(fused_.expansion,
                [&](std::size_t a) { return ScalarRow<Scalar>{static_cast<Scalar>(sign_of(past_divergence[a]))}; });
    if (scheme.reconstruction == Reconstruction::none) return;
    const auto energy = conducted_energy(particles);
    const double per_energy = 1 / domain.scale().specific_energy();
    domain.pack(fused_.energy,
                [&](std::size_t a) { return ScalarRow<Scalar>{static_cast<Scalar>(per_energy * energy[a])}; });
}

template <class Scalar>
void DensityPass<Scalar>::list_pending(Particles& particles, const Subset& active, HydroRows<Scalar>& rows) {
    const ActiveSet moving = context_.domain.moving();
    pending_.resize(particles.size());
    active.for_each([&, pending = pending_.data()](std::size_t a) { pending[a] = moving.empty() ? 1 : moving[a]; });
    if (moving.empty()) return;
    const auto clear = [&](auto& some) {
        if (!some.empty()) some.resize(std::max(some.size(), particles.size()));
        active.fill(std::span(some), {});
    };
    clear(rows.slopes);
    if (context_.scheme.force_gradient == ForceGradient::radial) clear(rows.corrections);
    for (const auto* derived : {&field::divergence, &field::shear, &field::support_stiffness, &field::support_rate})
        active.fill(particles.if_present(*derived), 0);
}

template <class Scalar>
void DensityPass<Scalar>::run(Particles& particles, const Subset& active, HydroRows<Scalar>& rows, bool is_starting) {
    Domain& domain = context_.domain;
    Ledger& ledger = context_.ledger;
    SupportRule rule = context_.scheme.support_rule;
    if (rule == SupportRule::evolved && is_starting) rule = SupportRule::density;
    list_pending(particles, active, rows);

    Totals totals;
    do {
        domain.refresh(particles, ghost_margin, totals.deferred);
        ledger.timed("density", [&] {
            pack(particles);
            const Sweep<Scalar> sweep{context_, particles, rule, fused_, weights_, rows, pending_, is_starting};
            if (sweep.reconstructs) domain.make_room(rows.slopes);
            if (sweep.corrects) domain.make_room(rows.corrections);
            totals.deferred.clear();
            totals +=
                for_each_group<Scalar, Totals>(domain.neighbourhood(), {Reach::own, pending_, sweep.stretch},
                                               [&](Group<Scalar>& group, Totals& part) { sweep.solve(group, part); });
        });
    } while (ranks::any(!totals.deferred.empty()));

    if (!domain.is_in_focus()) {
        const Vec3d all = ranks::total(convert<double>(Vec3{totals.particles, totals.neighbours, totals.lane_visits}));
        const auto [solved, neighbours, lane_visits] = all;
        if (solved > 0) {
            ledger.mean_neighbours = neighbours / solved;
            ledger.lane_use = neighbours / lane_visits;
        }
    }
    ledger.count(domain.is_in_focus() ? "support_capped_in_substep" : "support_capped", totals.capped);
    ledger.count("support_coincident", totals.coincident);
    ledger.count("support_unconverged", totals.unconverged);
    ledger.count("gradient_matrix_singular", totals.flat);
}

template class DensityPass<float>;
template class DensityPass<double>;

}  // namespace periastron
