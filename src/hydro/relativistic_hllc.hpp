/// The contact of the HLLC solver in relativity (Mignone & Bodo 2005), for any matter. docs/relativity.md has the
/// equations.
#pragma once

#include "hydro/riemann_solvers.hpp"
#include "hydro/rows.hpp"

namespace periastron {

/// Every speed is in units of light's, and is counted from the sides' mean. So nothing cancels in slow or in cold gas,
/// nor in a fast flow that both sides share.
template <class Scalar>
class RelativisticHllc {
    using Real = Lanes<Scalar>;

public:
    /// `c` is the speed of light in the units of the states.
    HWY_INLINE RelativisticHllc(const Boost<Real>& a, const Boost<Scalar>& b, const Vec3<Real>& normal, Scalar c)
        : a_(a), b_(b), normal_(normal), light_(0.5 * c * (a.light_speed + b.light_speed)) {}

    /// The states have N, the coordinate velocity relative to their mean, and √-g P.
    [[nodiscard]] HWY_INLINE FaceFlux<Real> at_contact(const FaceState<Real>& left,
                                                       const FaceState<Real>& right) const {
        const Real mean = 0.5 * dot(a_.velocity + b_.velocity, normal_);
        const Real rest = max(1 - square(mean), 1 / square(max(a_.lorentz_factor, b_.lorentz_factor)));
        const Real half = clamp(left.velocity / light_, -1, 1);
        const auto [own_slowest, own_fastest] = sound_of(a_);
        const auto [other_slowest, other_fastest] = sound_of(b_);
        const Wave l{min(half + own_slowest, other_slowest - half), half, left.density * a_.inertia, mean, rest};
        const Wave r{max(half + own_fastest, other_fastest - half), -half, right.density * b_.inertia, mean, rest};

        // Equal pressures behind both waves make a quadratic equation for the contact's speed.
        const Real jump = (left.pressure - right.pressure) / square(light_);
        const Real per_size = 1 / (r.impedance - l.impedance + abs(jump) + tiny<Scalar>);
        const Real a = per_size * (jump * (l.speed * r.speed) + (r.impedance * l.speed - l.impedance * r.speed));
        const Real b = per_size * (l.impedance * (r.room + r.speed * half) - r.impedance * (l.room - l.speed * half) -
                                   jump * (l.room * r.speed + r.room * l.speed));
        const Real c = per_size * (jump * (l.room * r.room) - half * (l.impedance * r.room + r.impedance * l.room));
        const Real root = sqrt(max(b * b - 4 * a * c, 0));
        const Real contact = clamp(2 * c / max(root - b, tiny<Scalar>), l.relative_speed, r.relative_speed);
        // The softer side rules, since the other's resistance has no bound where a wave nears the speed of light.
        const Real own = -l.resistance(contact);
        const Real other = r.resistance(contact);
        const Real per_total = 1 / (own + other + tiny<Scalar>);
        const Real impedance = light_ * own * (other * per_total);
        const Real at_rest = (other * per_total) * left.pressure + (own * per_total) * right.pressure;
        const Real viscous = max(impedance * light_ * 2 * half, -at_rest);
        const Real pressure = at_rest + viscous;
        // Momentum is velocity times at least this inertia.
        return {0, pressure, pressure * light_ * contact, viscous, impedance * (rest / a_.inertia)};
    }

private:
    struct Wave {
        Real relative_speed, speed;
        Real impedance;  ///< the flux of n h W² through it
        Real room;       ///< 1 - its speed times the mean

        HWY_INLINE Wave(const Real& relative, const Real& side, const Real& inertia, const Real& mean, const Real& rest)
            : relative_speed(relative),
              speed(mean + relative),
              impedance(inertia * (relative - side)),
              room(rest - mean * relative) {}

        /// The rise of the pressure across it, over that of the velocity.
        [[nodiscard]] HWY_INLINE Real resistance(const Real& contact) const {
            return impedance / max(room - speed * contact, least_room);
        }
    };
    static constexpr Scalar least_room = std::numeric_limits<Scalar>::epsilon();

    /// The speeds of sound against and along the normal, less that of the gas (Martí & Müller 2003).
    template <class T>
    [[nodiscard]] HWY_INLINE std::pair<Real, Real> sound_of(const Boost<T>& gas) const {
        const T slowness = 1 / gas.lorentz_factor;
        const T c2 = square(gas.sound_speed);
        const T lag = c2 * square(slowness);
        const Real v = dot(normal_, gas.velocity);
        const Real spread = gas.sound_speed * slowness * sqrt(max(1 - v * v, square(slowness)) * (1 - c2) + lag);
        const T per_stiffened = 1 / (1 - c2 + lag);
        return {(-v * lag - spread) * per_stiffened, (spread - v * lag) * per_stiffened};
    }

    const Boost<Real>& a_;
    const Boost<Scalar>& b_;
    const Vec3<Real>& normal_;
    Real light_;
};

}  // namespace periastron
