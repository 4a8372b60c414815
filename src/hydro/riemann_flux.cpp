/// The pair flux of the schemes that solve a Riemann problem: Godunov SPH (Puri & Ramachandran 2014; Rosswog 2025), and
/// meshless finite mass and finite volume (Gaburov & Nitadori 2011; Hopkins 2015).
#include "hydro/force.hpp"
#include "hydro/force_loop.hpp"
#include "hydro/reconstruction.hpp"
#include "hydro/riemann_solvers.hpp"

namespace periastron {
namespace {

/// Densities are in units of the pair's mean, which keeps every product within a float's range. Velocities are relative
/// to the face, so the flux does not depend on how the gas moves as a whole.
template <class Scalar>
class RiemannFlux {
    using Real = Lanes<Scalar>;

public:
    static constexpr bool is_lean = false;

    RiemannFlux(const Scheme& scheme, const HydroRows<Scalar>& rows, const Group<Scalar>& group)
        : flux_(scheme.flux),
          settings_(scheme.riemann),
          keeps_rest_(scheme.has_gravity),
          reconstruct_{scheme.reconstruction, scheme.limiter, scheme.dimensions()},
          rows_(rows) {
        if (reconstructs()) {
            own_slopes_ = group.load(rows.slopes);
            own_density_slope_ = group.load(rows.density_slopes).value;
        }
        if (!rows.drift.empty()) own_drift_ = group.load(rows.drift).value;
    }

    template <class G>
    HWY_INLINE void operator()(const Contact<Scalar, G>& contact, Rates<Real>& rates) const {
        const auto& [pair, a, b, face, mean_gradient] = contact;
        const Real mean_density = 0.5 * (a.density + b.density);
        const Vec3<Real> area =
            as_vector(mean_density / a.density * face.own + mean_density / b.density * face.other, pair);
        exchange(pair, a, b, area, rates);
    }

private:
    /// One copy serves all gradients.
    [[gnu::noinline]] void exchange(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b,
                                    const Vec3<Real>& area, Rates<Real>& rates) const {
        Vec3<Real> normal = -pair.direction;
        if (flux_ != Flux::godunov) {
            const Vec3<Real> reduced = area / (abs(area.x) + abs(area.y) + abs(area.z) + tiny<Scalar>);
            normal = reduced / sqrt(dot(reduced, reduced) + tiny<Scalar>);
        }
        auto [left, right] = states(pair, a, b, normal);
        const Real size = dot(area, normal);

        if (flux_ != Flux::finite_volume) {
            const FaceFlux<Real> flux = flux_at_contact(settings_.solver, settings_.gamma, left, right);
            rates.force -= flux.momentum * area;
            // A jump in pressure that gravity holds moves the contact too, and would conduct a star's heat away.
            Real conducted = flux.energy;
            if (keeps_rest_) conducted *= mach_share(left.velocity - right.velocity, a, b);
            rates.power += 0.5 * flux.momentum * dot(pair.velocity, area) - conducted * size;
            return;
        }

        Vec3<Real> drift;
        if (!rows_.drift.empty()) drift = 0.5 * (own_drift_ + rows_.drift[pair.b].value);
        left.velocity -= dot(drift, normal);
        right.velocity -= dot(drift, normal);
        const FaceFlux<Real> flux = flux_through_face(settings_.solver, settings_.gamma, left, right);
        // Velocity across the normal is only carried along, from upwind.
        Vec3<Real> carried = select(flux.mass > 0, 0.5, -0.5) * velocity_jump(pair) - drift;
        carried -= dot(carried, normal) * normal;
        const Vec3<Real> momentum = flux.momentum * normal + flux.mass * carried;
        const Real energy = flux.energy + 0.5 * flux.mass * dot(carried, carried);
        const Vec3<Real> v = 0.5 * pair.velocity - drift;
        rates.mass -= size * flux.mass;
        rates.force -= size * (momentum - flux.mass * v);
        rates.power -= size * (energy - dot(v, momentum) + flux.mass * (0.5 * dot(v, v) - a.energy));
    }

    /// After Zhang, Hu & Adams (2017): a jump counts in full only from a third of the sound speed.
    HWY_INLINE static Real mach_share(const Real& jump, const Gas<Real>& a, const Gas<Scalar>& b) {
        return min(6 * abs(jump) / (a.sound_speed + b.sound_speed + tiny<Scalar>), 1);
    }

    [[nodiscard]] bool reconstructs() const { return reconstruct_.kind != Reconstruction::none; }

    [[nodiscard, gnu::noinline]] Real remaining(const Real& jump, const Vec3<Real>& own, const Vec3<Real>& other,
                                                const Vec3<Real>& offset) const {
        return reconstruct_.scalar(jump, own, other, offset);
    }

    [[nodiscard]] HWY_INLINE Vec3<Real> velocity_jump(const Pair<Scalar>& pair) const {
        Vec3<Real> jump = pair.velocity;
        for (int i = 0; i < 3 && reconstructs(); ++i) {
            jump[i] = remaining(jump[i], own_slopes_.velocity[i], convert<Real>(rows_.slopes[pair.b].velocity[i]),
                                pair.offset);
        }
        return jump;
    }

    /// The gas on a's and on b's side of the face, in the frame of the pair's mean velocity.
    [[nodiscard]] HWY_INLINE std::pair<FaceState<Real>, FaceState<Real>> states(const Pair<Scalar>& pair,
                                                                                const Gas<Real>& a,
                                                                                const Gas<Scalar>& b,
                                                                                const Vec3<Real>& normal) const {
        const Real per_density = 2 / (a.density + b.density);
        const Real own = per_density * a.density;
        const Real other = per_density * b.density;
        FaceState<Real> left{own, 0, own * a.pressure_over_density};
        FaceState<Real> right{other, 0, other * b.pressure_over_density};
        Real jump = dot(pair.velocity, normal);
        if (reconstructs()) {
            const auto close_in = [&](Real& at_a, Real& at_b, const Vec3<Real>& own_slope,
                                      const Vec3<Scalar>& other_slope) {
                const Real whole = at_a - at_b;
                Real half_smooth = 0.5 * (whole - remaining(whole, own * own_slope, other * other_slope, pair.offset));
                // Thin gas above a star would otherwise meet the pressure of half way down, and be blown away.
                if (keeps_rest_) half_smooth = clamp(half_smooth, -min(at_a, at_b), min(at_a, at_b));
                at_a -= half_smooth;
                at_b += half_smooth;
            };
            const Slopes<Scalar>& slopes = rows_.slopes[pair.b];
            close_in(left.density, right.density, own_density_slope_, rows_.density_slopes[pair.b].value);
            close_in(left.pressure, right.pressure, own_slopes_.thermal, slopes.thermal);
            jump = reconstruct_.component(jump, own_slopes_.velocity, slopes.velocity, pair.offset, normal);
        }
        if (settings_.limiter == RiemannLimiter::balsara) jump *= 0.5 * (a.alpha + b.alpha);
        if (settings_.limiter == RiemannLimiter::mach) jump *= mach_share(jump, a, b);
        left.velocity = 0.5 * jump;
        right.velocity = -0.5 * jump;
        return {left, right};
    }

    Flux flux_;
    RiemannSettings settings_;
    bool keeps_rest_;
    Reconstructor reconstruct_;
    const HydroRows<Scalar>& rows_;
    Slopes<Real> own_slopes_;
    Vec3<Real> own_density_slope_, own_drift_;
};

}  // namespace

template <class Scalar>
double add_riemann_forces(const HydroContext& context, const HydroRows<Scalar>& rows, Particles& particles) {
    return add_forces<Scalar>(rate_sum_for<RiemannFlux<Scalar>, Scalar>(context.scheme), context, rows, particles);
}

template double add_riemann_forces(const HydroContext&, const HydroRows<float>&, Particles&);
template double add_riemann_forces(const HydroContext&, const HydroRows<double>&, Particles&);

}  // namespace periastron
