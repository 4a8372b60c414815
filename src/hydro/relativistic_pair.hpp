/// What relativity changes in the dissipation of a pair. docs/relativity.md has the equations.
#pragma once

#include "hydro/force_loop.hpp"

namespace periastron {

/// Dissipation damps jumps of the velocity and of the heat. These turn them into jumps of what is evolved.
template <class Real>
struct Medium {
    Real inertia;  ///< dS/dv along the pair
    Real clock;    ///< de/du = 1/Θ
};

template <class Scalar>
struct NewtonianPairs {
    NewtonianPairs(const Scheme& /*scheme*/, const HydroRows<Scalar>& /*rows*/, const Group<Scalar>& /*group*/) {}

    HWY_INLINE static Medium<Lanes<Scalar>> medium(const Pair<Scalar>& /*pair*/) { return {1, 1}; }
};

template <class Scalar>
class RelativisticPairs {
    using Real = Lanes<Scalar>;

public:
    RelativisticPairs(const Scheme& scheme, const HydroRows<Scalar>& rows, const Group<Scalar>& group)
        : own_(group.load(rows.boosts)),
          others_(rows.boosts.data()),
          c_(static_cast<Scalar>(rows.speed_of_light)),
          gamma_(static_cast<Scalar>(scheme.dissipation.thermal_gamma.value_or(1))),
          per_energy_(scheme.dissipation.thermal_gamma ? 1 / (c_ * c_) : 0) {}

    /// A push along the pair changes the velocity along it by (1 - V∥² (1 - c²)/(1 - V²c²))/(h W). Each mean is ruled
    /// by the particle that answers faster, so the pair is no stiffer than a Newtonian one, even where hot gas at rest
    /// meets cold gas at a Lorentz factor of 1000.
    [[nodiscard]] HWY_INLINE Medium<Real> medium(const Pair<Scalar>& pair) const {
        const Boost<Scalar>& b = others_[pair.b];
        const Real along = 0.5 * dot(own_.velocity + b.velocity, pair.direction);
        const Real rest = rough_inverse(square(min(own_.lorentz_factor, b.lorentz_factor)));  // 1 - V²
        const Real sound = square(max(own_.sound_speed, b.sound_speed));
        // Both are the factor above, times 1 - V²c²: the second along the pair, and the first across the motion.
        const Real across = 1 - sound + sound * rest;
        const Real lengthwise = (1 - sound) * max(1 - square(along), rest) + sound * rest;
        return {2 * (own_.inertia * b.inertia) * across * rough_inverse((own_.inertia + b.inertia) * lengthwise),
                2 * rough_inverse(own_.dilation + b.dilation)};
    }

    [[nodiscard]] HWY_INLINE Scalar is_gas(const Pair<Scalar>& pair) const { return others_[pair.b].is_gas; }

    /// The flux of momentum after Chow & Monaghan (1997), and that of energy beyond its work at the mean velocity.
    /// Both shrink as reconstruction has shrunk the `approach`.
    HWY_INLINE std::pair<Real, Real> chow_monaghan(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b,
                                                   const Real& approach, Rates<Real>& rates) const {
        const Boost<Scalar>& boost = others_[pair.b];
        const Projected own = project(own_, a.energy, pair.direction);
        const Projected other = project(boost, b.energy, pair.direction);
        const Real light_speed = 0.5 * (own_.light_speed + boost.light_speed);
        const Real lapse = (own_.lorentz_factor + boost.lorentz_factor) / (own_.dilation + boost.dilation);
        const Real signal_speed = c_ * light_speed * max(own.fastest, other.fastest);
        rates.signal_speed =
            max(rates.signal_speed, select(min(pair.at_own.q, pair.at_other.q) < 1, 2 * signal_speed, 0));

        const Real share = approach / min(pair.radial_velocity, -tiny<Scalar>);
        const Real speed = 0.5 * (a.alpha + b.alpha) * share * signal_speed * lapse * c_;
        const Real jump = own.momentum - other.momentum;
        return {speed / light_speed * jump,
                speed * c_ * (own.energy - other.energy - 0.5 * (own.velocity + other.velocity) * jump)};
    }

private:
    /// A particle's motion along a direction alone, with the heat as all its internal energy.
    struct Projected {
        Real velocity, momentum;
        Real energy;   ///< without the rest mass
        Real fastest;  ///< of the characteristics (Martí & Müller 2003)
    };

    template <class T>
    HWY_INLINE Projected project(const Boost<T>& boost, const T& heat, const Vec3<Real>& direction) const {
        const T slowness = 1 / boost.lorentz_factor;
        const Real v = dot(direction, boost.velocity);
        const Real rest = max(1 - v * v, square(slowness));
        const Real w = inverse_sqrt(rest);
        const T u = per_energy_ * heat;
        const T h = 1 + gamma_ * u;
        const T c2 = square(boost.sound_speed);
        const T stiffened = 1 - c2 + c2 * square(slowness);  // 1 - V²c²
        const Real spread = boost.sound_speed * slowness * sqrt(rest * (1 - c2) + c2 * square(slowness));
        return {v, w * h * v, square(w * v) / (1 + w) * h + u * (gamma_ - (gamma_ - 1) * slowness),
                (abs(v) * (1 - c2) + spread) / stiffened};
    }

    Boost<Real> own_;
    const Boost<Scalar>* others_;
    Scalar c_, gamma_, per_energy_;
};

}  // namespace periastron
