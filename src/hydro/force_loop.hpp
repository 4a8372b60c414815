/// The force pass for any pair gradient and any pair flux.
#pragma once

#include "hydro/pair_gradients.hpp"

namespace periastron {

/// What a flux sees of a pair. The faces F_ab and F_ba both point from a to b.
template <class Scalar, class G>
struct Contact {
    const Pair<Scalar>& pair;
    const Gas<Lanes<Scalar>>& a;
    const Gas<Scalar>& b;
    Sides<G> face;
    G mean_gradient;
    Sides<Lanes<Scalar>> summed_compression;  ///< the pair's parts of m d ln ρ/dt, if the scheme heats by the density
};

/// Only in the Lagrangian form is the work of the force on each particle that which the change of its summed density
/// implies. Otherwise a particle that slips among its neighbours changes its entropy, and a star convects by itself.
/// This is the power that b hands to a so that each gets that work. What is left of the pair's total is of second
/// order, and is shared in proportion to P/ρ, so that it cannot drain the colder one. One whose heat is below zero
/// gets the gains, and is spared the losses.
template <class Scalar, class G>
HWY_INLINE Lanes<Scalar> work_shift(const Contact<Scalar, G>& contact, bool evolves_heat) {
    const auto& [pair, a, b, face, mean_gradient, summed] = contact;
    const Lanes<Scalar> own = summed.own - dot_velocity(face.own, pair);
    const Lanes<Scalar> other = summed.other - dot_velocity(face.other, pair);
    const Lanes<Scalar> per_total = 1 / (a.pressure_over_density + b.pressure_over_density + tiny<Scalar>);
    const Lanes<Scalar> shift = a.pressure_over_density * b.pressure_over_density * per_total * (own - other);
    if (!evolves_heat) return shift;
    // Heat below zero has no pressure, so gains and losses that cancel would still swell a cold star.
    constexpr double least_deficit = 1e-4;
    const Lanes<Scalar> deficit = min(Lanes<Scalar>(b.energy), 0) - min(a.energy, 0);
    const Lanes<Scalar> rest = abs(a.pressure_over_density * own + b.pressure_over_density * other);
    return shift + 0.5 * rest * clamp(1 / least_deficit * (per_total * deficit), -1, 1);
}

/// The rates of a particle, each times its mass.
template <class Real>
struct Rates {
    Vec3<Real> force;
    Real power{};        ///< m du/dt
    Real compression{};  ///< m d ln ρ/dt
    Real mass{};         ///< dm/dt itself
    Real damping{};      ///< the force over the jump in velocity, summed over the faces
    Real virial{};       ///< Σ F_ab·r_ba before its correction, which should be the mass times the dimensions
    Real signal_speed{};
    Real largest_weight{};  ///< among the neighbours, if their volumes are capped
};

/// At a free surface no neighbour counts with more than this many times a particle's own volume. A lone particle fills
/// the space up to the star, whose whole pressure would otherwise push it away without end.
inline constexpr double largest_volume_ratio = 3;

/// Pressure gravitates in relativity, and a star falls as a test body only if the virial of its pressure forces is
/// exactly 3 Σ P V. The Lagrangian faces give that to each particle. Others are scaled to it, by up to this factor.
inline constexpr double largest_virial_factor = 2;

/// Leapfrog is unstable if a step damps a particle's velocity by more than all of it. This leaves room for neighbours
/// that move against it, and for sound.
inline constexpr double most_damping_in_step = 0.45;

/// How much faster than a sound wave viscosity with α = 1 acts on the shortest waves. The viscous pressure grows as
/// h/r, and in fewer dimensions more of the neighbours are near.
inline double viscous_stiffness(const Scheme& scheme) {
    return scheme.dissipation.form == ViscosityForm::pressure ? 2.8 / scheme.dimensions() : 0.6;
}

template <class Scalar>
HWY_INLINE Mask<Scalar> is_near(const Pair<Scalar>& pair) {
    return min(pair.at_own.q, pair.at_other.q) < 1;
}

template <class Scalar, class G>
HWY_INLINE G blended(const G& face, const Lanes<Scalar>& length, const Lanes<Scalar>& share, const Pair<Scalar>& pair) {
    if constexpr (is_vec3<G>) {
        return (1 - share) * face + as_vector(share * length, pair);
    } else {
        return (1 - share) * face + share * length;
    }
}

template <class Gradient, class PairFlux, class Scalar>
[[gnu::flatten]] Rates<Lanes<Scalar>> sum_rates(const Group<Scalar>& group, const Scheme& scheme,
                                                const HydroRows<Scalar>& rows) {
    using Real = Lanes<Scalar>;
    const Gradient gradient(scheme, rows, group);
    const PairFlux flux(scheme, rows, group);
    const bool shares_gradient = scheme.psi.has_value();
    const bool caps_volumes = !PairFlux::is_lean && scheme.caps_volumes;
    const Real shock_factor = 1.5 * std::max(2.0, scheme.dissipation.alpha_max * scheme.dissipation.beta);
    const Gas<Scalar>* others = rows.gas.data();
    const Gas<Real> a = group.load(rows.gas);
    const bool heats_by_density = !PairFlux::is_lean && scheme.heats_by_density;
    const bool corrects_virial = scheme.corrects_virial;
    const SummedFace<Real> own_summed = heats_by_density ? group.load(rows.summed_faces) : SummedFace<Real>{};

    Rates<Real> rates;
    for_each_pair<Gradient::needs>(group, scheme.kernel, [&](const Pair<Scalar>& pair) {
        const Gas<Scalar>& b = others[pair.b];
        auto g = gradient(pair, a, b);
        const auto mean = 0.5 * (g.own + g.other);
        if (shares_gradient) g = {mean, mean};
        Sides<Real> weight{a.weight, b.weight};
        if (caps_volumes) {
            const Real most = largest_volume_ratio * min(weight.own, weight.other);
            rates.largest_weight = max(rates.largest_weight, select(is_near(pair), weight.other, 0));
            weight = {min(weight.own, most), min(weight.other, most)};
        }
        decltype(g) face{a.face * (weight.other * g.own), b.face * (weight.own * g.other)};
        Sides<Real> summed{};
        if (heats_by_density) {
            const SummedFace<Scalar>& other = rows.summed_faces[pair.b];
            const Sides<Real> lagrangian{own_summed.face * (other.weight * (a.gradient_unit * pair.at_own.slope)),
                                         other.face * (own_summed.weight * (b.gradient_unit * pair.at_other.slope))};
            summed = {lagrangian.own * pair.radial_velocity, lagrangian.other * pair.radial_velocity};
            // Only those faces resist the collapse of a clump that is smaller than its kernel.
            const Real share = max(own_summed.roughness, other.roughness);
            face = {blended(face.own, lagrangian.own, share, pair), blended(face.other, lagrangian.other, share, pair)};
            if (corrects_virial) {
                rates.virial -= along_pair(face.own, pair) * pair.distance;
                face = {own_summed.virial_factor * face.own, other.virial_factor * face.other};
            }
        }
        flux(Contact<Scalar, decltype(g.own)>{pair, a, b, face, mean, summed}, rates);

        rates.compression += heats_by_density ? summed.own : dot_velocity(face.own, pair);
        const Real signal_speed = b.sound_speed - shock_factor * min(pair.radial_velocity, 0);
        rates.signal_speed = max(rates.signal_speed, select(is_near(pair), signal_speed, 0));
    });
    rates.signal_speed = 0.5 * (a.sound_speed + max(rates.signal_speed, a.sound_speed));
    if (scheme.flux == Flux::viscosity) rates.signal_speed *= max(viscous_stiffness(scheme) * a.alpha, 1);
    return rates;
}

struct ForceTally {
    double shortest_crossing = std::numeric_limits<double>::infinity();
    std::uint64_t capped = 0, virial_capped = 0;

    void operator+=(const ForceTally& other) {
        shortest_crossing = std::min(shortest_crossing, other.shortest_crossing);
        capped += other.capped;
        virial_capped += other.virial_capped;
    }
};

template <class Scalar>
using RateSum = Rates<Lanes<Scalar>> (*)(const Group<Scalar>&, const Scheme&, const HydroRows<Scalar>&);

/// The sum with a flux and the scheme's gradient.
template <class PairFlux, class Scalar>
RateSum<Scalar> rate_sum_for(const Scheme& scheme) {
    if (scheme.force_gradient == ForceGradient::kernel) return sum_rates<KernelGradient<Scalar>, PairFlux>;
    if (scheme.force_gradient == ForceGradient::radial) return sum_rates<RadialGradient<Scalar>, PairFlux>;
    if (scheme.force_gradient == ForceGradient::reproducing) return sum_rates<ReproducingGradient<Scalar>, PairFlux>;
    return sum_rates<MatrixGradient<Scalar>, PairFlux>;
}

template <class Scalar>
double add_forces(RateSum<Scalar> sum, const HydroContext& context, const HydroRows<Scalar>& rows,
                  Particles& particles) {
    using Real = Lanes<Scalar>;
    const Scheme& scheme = context.scheme;
    const Scale& scale = context.domain.scale();
    const auto acceleration = particles[field::acceleration];
    const auto heating = particles.if_present(field::heating);
    const auto compression = particles.if_present(field::compression);
    const auto mass_rate = particles.if_present(field::mass_rate);
    const auto virial_correction = particles.if_present(field::virial_correction);
    const auto step_limit = particles.if_present(field::step_limit);
    const auto support_rate = particles[field::support_rate];
    const auto add = [&](const Group<Scalar>& group, ForceTally& tally) {
        Rates<Real> rates = sum(group, scheme, rows);
        const Real per_mass = 1 / group.own.mass;
        group.add(per_mass * rates.force, acceleration, scale.acceleration());
        if (!heating.empty()) group.add(per_mass * rates.power, heating, scale.specific_energy() / scale.time());
        if (!compression.empty()) group.add(per_mass * rates.compression, compression, 1 / scale.time());
        if (!virial_correction.empty()) {
            const Real virial = per_mass * rates.virial / scheme.dimensions();
            const Real bounded = clamp(virial, 1 / largest_virial_factor, largest_virial_factor);
            group.store(1 / bounded - 1, virial_correction, 1);
            tally.virial_capped += group.count(abs(virial - bounded) > 0);
        }
        if (!rows.drift.empty()) rates.signal_speed += norm(group.load(rows.drift).value);
        Real crossing_rate = rates.signal_speed * group.own.inverse_support / scheme.kernel.resolution();
        crossing_rate = max(crossing_rate,
                            scheme.courant / (most_damping_in_step * scheme.dimensions()) * per_mass * rates.damping);
        if (!mass_rate.empty()) {
            group.add(rates.mass, mass_rate, scale.mass / scale.time());
            crossing_rate = max(crossing_rate, -2 * per_mass * rates.mass);  // so that no step empties a particle
        }
        tally += {1.0 / greatest(crossing_rate)};
        if (scheme.caps_volumes)
            tally.capped += group.count(rates.largest_weight > largest_volume_ratio * group.load(rows.gas).weight);
        if (step_limit.empty()) return;
        // Cold gas that expands has no signal to limit its step, yet its density is only extrapolated meanwhile.
        const Real expansion_rate = scheme.dimensions() * abs(group.load(support_rate, 1 / scale.time()));
        group.store(scheme.courant / max(crossing_rate, expansion_rate), step_limit, scale.time());
    };
    const ForceTally tally = for_each_group<Scalar, ForceTally>(context.domain.neighbourhood(), {Reach::mutual}, add);
    context.ledger.count("neighbour_volume_capped", tally.capped);
    context.ledger.count("virial_correction_capped", tally.virial_capped);
    return scheme.courant * scale.time() * tally.shortest_crossing;
}

}  // namespace periastron
