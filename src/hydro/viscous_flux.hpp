/// The pair flux of SPH: pressure, artificial viscosity and conductivity, and an exchange of mass.
#pragma once

#include "hydro/force_loop.hpp"
#include "hydro/reconstruction.hpp"
#include "hydro/relativistic_pair.hpp"

namespace periastron {

// `approach` is the jump v_ab·ê_ab where that is negative, and zero for receding particles.

/// The viscous pressure (Monaghan & Gingold 1983) over the density and the speed of approach, with q = r/H, h = H/2
/// and ε = 0.1.
template <class Real, class T>
HWY_INLINE Real viscous_speed(const Gas<T>& gas, const Real& linear, const Real& beta, const Real& approach,
                              const Real& q) {
    const Real nearness = q / (2 * q * q + 0.005);
    return gas.alpha * nearness * (linear * gas.sound_speed - beta * approach * nearness);
}

/// The speed with which an approaching pair damps its jumps (Monaghan 1997), times the pair's α.
template <class Real, class T>
HWY_INLINE Real damping_speed(const Gas<Real>& a, const Gas<T>& b, const Real& beta, const Real& approach) {
    return 0.5 * (a.alpha + b.alpha) * (0.5 * (a.sound_speed + b.sound_speed) - beta * approach);
}

/// The speed of conduction that vanishes across a contact in pressure balance (Price 2008).
template <class Real, class T>
HWY_INLINE Real pressure_jump_speed(const Gas<Real>& a, const Gas<T>& b, const Real& inverse_mean_density) {
    const Real own = a.density * inverse_mean_density * a.pressure_over_density;
    const Real other = b.density * inverse_mean_density * b.pressure_over_density;
    // Written without a product in the difference, which a fused multiply-add would round unequally for a and b.
    return sqrt(max(own, other) - min(own, other));
}

/// With `IsLean` there is no reconstruction, exchange of mass, shift of work or cap on volumes, and the loop needs
/// fewer registers.
template <class Scalar, bool IsLean, bool IsRelativistic>
class ViscousFlux {
    using Real = Lanes<Scalar>;

public:
    static constexpr bool is_lean = IsLean;

    ViscousFlux(const Scheme& scheme, const HydroRows<Scalar>& rows, const Group<Scalar>& group)
        : form_(scheme.dissipation.form),
          conduction_speed_(scheme.dissipation.conduction_speed),
          reconstruct_{scheme.reconstruction, scheme.limiter, scheme.dimensions()},
          exchanges_mass_(scheme.dissipation.mass_exchange > 0),
          heats_by_density_(scheme.heats_by_density),
          evolves_heat_(scheme.energy_variable == EnergyVariable::heat),
          slopes_(rows.slopes.data()),
          hessians_(rows.hessians.data()),
          relativity_(scheme, rows, group),
          own_mass_(group.own.mass),
          own_inverse_support_(group.own.inverse_support),
          linear_(form_ == ViscosityForm::quadratic ? 0 : 1),
          beta_(scheme.dissipation.beta),
          conductivity_(scheme.dissipation.conductivity),
          mass_exchange_(scheme.dissipation.mass_exchange) {
        if (reconstructs()) own_slopes_ = group.load(rows.slopes);
        if (is_quadratic()) own_hessians_ = group.load(rows.hessians);
    }

    template <class G>
    HWY_INLINE void operator()(const Contact<Scalar, G>& contact, Rates<Real>& rates) const {
        const auto& [pair, a, b, face, mean_gradient, summed] = contact;
        Real velocity_jump = pair.radial_velocity;
        Real energy_jump = a.energy - b.energy;
        if (is_quadratic()) {
            std::tie(velocity_jump, energy_jump) =
                curved_jumps(pair.b, pair.offset, pair.direction, velocity_jump, energy_jump);
        } else if (reconstructs()) {
            const Slopes<Scalar>& other = slopes_[pair.b];
            velocity_jump = reconstruct_.component(velocity_jump, own_slopes_.velocity, other.velocity, pair.offset,
                                                   pair.direction);
            energy_jump = reconstruct_.scalar(energy_jump, own_slopes_.thermal, other.thermal, pair.offset);
        }
        if constexpr (IsRelativistic) {
            velocity_jump *= relativity_.is_gas(pair);
            energy_jump *= relativity_.is_gas(pair);
        }
        const Real approach = min(velocity_jump, 0);
        const Real inverse_mean_density = 2 / (a.density + b.density);
        const G shared_face = own_mass_ * pair.other.mass * inverse_mean_density * mean_gradient;

        const auto [inertia, clock] = relativity_.medium(pair);

        G own_push;
        G other_push;
        Real heat_flux = 0;
        if (form_ == ViscosityForm::signal || (IsRelativistic && form_ == ViscosityForm::chow_monaghan)) {
            Real momentum_flux = damping_speed(a, b, beta_, approach) * (inertia * approach);
            if constexpr (IsRelativistic) {
                if (form_ == ViscosityForm::chow_monaghan)
                    std::tie(momentum_flux, heat_flux) = relativity_.chow_monaghan(pair, a, b, approach, rates);
            }
            const G half = -0.5 * momentum_flux * shared_face;
            own_push = a.pressure_over_density * face.own + half;
            other_push = b.pressure_over_density * face.other + half;
        } else {
            const Real own = viscous_speed(a, linear_, beta_, approach, pair.distance * own_inverse_support_);
            const Real other = viscous_speed(b, linear_, beta_, approach, pair.distance * pair.other.inverse_support);
            own_push = (a.pressure_over_density - inertia * approach * own) * face.own;
            other_push = (b.pressure_over_density - inertia * approach * other) * face.other;
            // Half of the pairs approach, and sound adds to their stiffness.
            rates.damping -= 0.6 * along_pair(own * face.own + other * face.other, pair);
        }
        rates.force -= as_vector(own_push + other_push, pair);
        rates.power += dot_velocity(own_push, pair);
        if (!IsLean && heats_by_density_) rates.power += work_shift(contact, evolves_heat_);

        // A corrected gradient may point the wrong way, and must then not carry heat from cold to hot.
        Real opening = along_pair(shared_face, pair);
        if constexpr (is_vec3<G>) opening = min(opening, 0);
        const Real speed =
            conduction_speed_ == ConductionSpeed::pressure
                ? pressure_jump_speed(
                      a, b, IsRelativistic ? inverse_mean_density * rough_inverse(inertia) : inverse_mean_density)
                : abs(velocity_jump);
        rates.power += conductivity_ * speed * (clock * energy_jump) * opening;
        if constexpr (IsRelativistic) rates.power += heat_flux * opening;

        if (IsLean || IsRelativistic || !exchanges_mass_) return;
        // After Read & Hayfield (2012). The mass carries the momentum and energy of the particle that it leaves.
        const Real contrast = 2 * (own_mass_ - pair.other.mass) / (own_mass_ + pair.other.mass);
        const Real gain = -mass_exchange_ * approach * contrast * opening;
        rates.mass += gain;
        rates.force -= max(gain, 0) * pair.velocity;
        rates.power += max(gain, 0) * (b.energy - a.energy + 0.5 * dot(pair.velocity, pair.velocity));
    }

private:
    [[nodiscard]] bool reconstructs() const { return !IsLean && reconstruct_.kind != Reconstruction::none; }
    [[nodiscard]] bool is_quadratic() const { return !IsLean && reconstruct_.kind == Reconstruction::quadratic; }

    /// Out of line and by value, so that the loops of the other reconstructions keep their registers.
    [[nodiscard, gnu::noinline]] std::pair<Real, Real> curved_jumps(std::size_t b, Vec3<Real> r, Vec3<Real> e,
                                                                    Real velocity, Real energy) const {
        const Slopes<Scalar>& other = slopes_[b];
        return {reconstruct_.curved(velocity, dot(e, own_slopes_.velocity * r), dot(e, other.velocity * r),
                                    bend_of(own_hessians_.velocity, hessians_[b].velocity, r, e)),
                reconstruct_.curved(energy, dot(own_slopes_.thermal, r), dot(other.thermal, r),
                                    bend_of(own_hessians_.thermal, hessians_[b].thermal, r))};
    }

    ViscosityForm form_;
    ConductionSpeed conduction_speed_;
    Reconstructor reconstruct_;
    bool exchanges_mass_;
    bool heats_by_density_;
    bool evolves_heat_;
    const Slopes<Scalar>* slopes_;
    const Hessians<Scalar>* hessians_;
    std::conditional_t<IsRelativistic, RelativisticPairs<Scalar>, NewtonianPairs<Scalar>> relativity_;
    Real own_mass_, own_inverse_support_, linear_, beta_, conductivity_, mass_exchange_;
    Slopes<Real> own_slopes_;
    Hessians<Real> own_hessians_;
};

template <bool IsRelativistic, class Scalar>
RateSum<Scalar> viscous_rate_sum(const Scheme& scheme) {
    const bool is_lean = scheme.reconstruction == Reconstruction::none && !scheme.exchanges_mass() &&
                         scheme.force_gradient == ForceGradient::kernel && !scheme.caps_volumes &&
                         !scheme.heats_by_density;
    if (is_lean) return sum_rates<KernelGradient<Scalar>, ViscousFlux<Scalar, true, IsRelativistic>>;
    return rate_sum_for<ViscousFlux<Scalar, false, IsRelativistic>, Scalar>(scheme);
}

}  // namespace periastron
