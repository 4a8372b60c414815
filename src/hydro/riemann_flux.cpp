/// The pair flux of the schemes that solve a Riemann problem: Godunov SPH (Puri & Ramachandran 2014; Rosswog 2025), and
/// meshless finite mass and finite volume (Gaburov & Nitadori 2011; Hopkins 2015).
#include "hydro/force.hpp"
#include "hydro/force_loop.hpp"
#include "hydro/reconstruction.hpp"
#include "hydro/relativistic_hllc.hpp"

namespace periastron {
namespace {

/// Stiffer matter than this, such as quarks near their surface, is given a stiffening instead.
constexpr double stiffest_gamma = 4;
constexpr double softest_gamma = 1.05;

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
          heats_by_density_(scheme.heats_by_density),
          evolves_heat_(scheme.energy_variable == EnergyVariable::heat),
          reconstruct_{scheme.reconstruction, scheme.limiter, scheme.dimensions()},
          rows_(rows) {
        if (reconstructs()) {
            own_slopes_ = group.load(rows.slopes);
            own_density_slope_ = group.load(rows.density_slopes).value;
        }
        if (is_quadratic()) own_hessians_ = group.load(rows.hessians);
        if (heats_by_density_) own_roughness_ = group.load(rows.summed_faces).roughness;
        if (!rows.boosts.empty()) own_boost_ = group.load(rows.boosts);
        if (!rows.drift.empty()) own_drift_ = group.load(rows.drift).value;
    }

    template <class G>
    HWY_INLINE void operator()(const Contact<Scalar, G>& contact, Rates<Real>& rates) const {
        const auto& [pair, a, b, face, mean_gradient, summed] = contact;
        const Real mean_density = 0.5 * (a.density + b.density);
        const Vec3<Real> area =
            as_vector(mean_density / a.density * face.own + mean_density / b.density * face.other, pair);
        Adiabatic adiabatic;
        if (heats_by_density_) {
            const G own_push = a.pressure_over_density * face.own;
            adiabatic = {as_vector(own_push + b.pressure_over_density * face.other, pair),
                         dot_velocity(own_push, pair) + work_shift(contact, evolves_heat_)};
        }
        exchange(pair, a, b, area, adiabatic, rates);
    }

private:
    /// What the pair would do without a Riemann problem, as in SPH without dissipation.
    struct Adiabatic {
        Vec3<Real> push;
        Real power{};
    };

    /// One copy serves all gradients.
    [[gnu::noinline]] void exchange(const Pair<Scalar>& pair, const Gas<Real>& a, const Gas<Scalar>& b,
                                    const Vec3<Real>& area, const Adiabatic& adiabatic, Rates<Real>& rates) const {
        Vec3<Real> normal = -pair.direction;
        if (flux_ != Flux::godunov) {
            const Vec3<Real> reduced = area / (abs(area.x) + abs(area.y) + abs(area.z) + tiny<Scalar>);
            normal = reduced / sqrt(dot(reduced, reduced) + tiny<Scalar>);
        }
        auto [left, right] = states(pair, a, b, normal);
        const Real size = dot(area, normal);

        if (flux_ != Flux::finite_volume) {
            const FaceFlux<Real> flux =
                rows_.boosts.empty() ? flux_at_contact(settings_.solver, matter_of(a, b, left, right), left, right)
                                     : RelativisticHllc<Scalar>(own_boost_, rows_.boosts[pair.b], normal,
                                                                static_cast<Scalar>(rows_.speed_of_light))
                                           .at_contact(left, right);
            rates.damping += flux.impedance * abs(size);
            const Real half_opening = 0.5 * dot(pair.velocity, area);
            if (heats_by_density_) {
                // A subsonic face only adds the solver's dissipation to the adiabatic terms, as in Hopkins (2015).
                const Real sonic = max(2 * mach_share(left.velocity - right.velocity, a, b) - 1, 0);
                // So does one of unresolved gas, which the pressure deep in a star would drive away like a piston.
                const Real plain = sonic * (1 - max(own_roughness_, rows_.summed_faces[pair.b].roughness));
                const Real excess = plain * flux.momentum + (1 - sonic) * flux.viscous_pressure +
                                    (sonic - plain) * max(flux.viscous_pressure, 0);
                rates.force -= excess * area + (1 - plain) * adiabatic.push;
                rates.power += excess * half_opening + (1 - plain) * adiabatic.power - plain * flux.energy * size;
                return;
            }
            rates.force -= flux.momentum * area;
            // A jump in pressure that gravity holds moves the contact too, and would conduct a star's heat away.
            Real conducted = flux.energy;
            if (keeps_rest_) conducted *= mach_share(left.velocity - right.velocity, a, b);
            rates.power += flux.momentum * half_opening - conducted * size;
            return;
        }

        Vec3<Real> drift;
        if (!rows_.drift.empty()) drift = 0.5 * (own_drift_ + rows_.drift[pair.b].value);
        left.velocity -= dot(drift, normal);
        right.velocity -= dot(drift, normal);
        const FaceFlux<Real> flux = flux_through_face(settings_.solver, settings_.gamma.value_or(0), left, right);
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

    [[nodiscard]] HWY_INLINE PairMatter<Real> matter_of(const Gas<Real>& a, const Gas<Scalar>& b,
                                                        const FaceState<Real>& left,
                                                        const FaceState<Real>& right) const {
        if (const std::optional<double> gamma = settings_.gamma) {
            if (settings_.solver != RiemannSolver::hll && settings_.solver != RiemannSolver::llf) return {*gamma};
            const auto energy = [&](const FaceState<Real>& gas) {
                return gas.pressure / max(gas.density, tiny<Scalar>);
            };
            return {*gamma, 0, (energy(left) - energy(right)) / (*gamma - 1)};
        }
        const Real per_total = 1 / (a.density + b.density);
        const Real own = per_total * a.density;
        const Real other = per_total * b.density;
        const Real pressure = own * a.pressure_over_density + other * b.pressure_over_density;
        const Real modulus = own * square(a.sound_speed) + other * square(b.sound_speed);
        const Real gamma = clamp(modulus / (pressure + tiny<Scalar>), softest_gamma, stiffest_gamma);
        return {gamma, max(modulus / gamma - pressure, 0), a.energy - b.energy};
    }

    /// After Zhang, Hu & Adams (2017): a jump counts in full only from a third of the sound speed.
    HWY_INLINE static Real mach_share(const Real& jump, const Gas<Real>& a, const Gas<Scalar>& b) {
        return min(6 * abs(jump) / (a.sound_speed + b.sound_speed + tiny<Scalar>), 1);
    }

    [[nodiscard]] bool reconstructs() const { return reconstruct_.kind != Reconstruction::none; }
    [[nodiscard]] bool is_quadratic() const { return reconstruct_.kind == Reconstruction::quadratic; }

    [[nodiscard, gnu::noinline]] Real remaining(const Real& jump, const Vec3<Real>& own, const Vec3<Real>& other,
                                                const Vec3<Real>& offset, const Real& bend) const {
        return is_quadratic() ? reconstruct_.curved(jump, dot(own, offset), dot(other, offset), bend)
                              : reconstruct_.scalar(jump, own, other, offset);
    }

    [[nodiscard]] HWY_INLINE Vec3<Real> velocity_jump(const Pair<Scalar>& pair) const {
        Vec3<Real> jump = pair.velocity;
        for (int i = 0; i < 3 && reconstructs(); ++i) {
            const Real bend = is_quadratic()
                                  ? bend_of(own_hessians_.velocity[i], rows_.hessians[pair.b].velocity[i], pair.offset)
                                  : Real{};
            jump[i] = remaining(jump[i], own_slopes_.velocity[i], convert<Real>(rows_.slopes[pair.b].velocity[i]),
                                pair.offset, bend);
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
                                      const Vec3<Scalar>& other_slope, const Real& bend) {
                const Real whole = at_a - at_b;
                Real half_smooth =
                    0.5 * (whole - remaining(whole, own * own_slope, other * other_slope, pair.offset, bend));
                // Thin gas above a star would otherwise meet the pressure of half way down, and be blown away.
                if (keeps_rest_) half_smooth = clamp(half_smooth, -min(at_a, at_b), min(at_a, at_b));
                at_a -= half_smooth;
                at_b += half_smooth;
            };
            const Slopes<Scalar>& slopes = rows_.slopes[pair.b];
            Real density_bend = 0, pressure_bend = 0;
            if (is_quadratic()) {
                const Hessians<Scalar>& hessians = rows_.hessians[pair.b];
                const auto bend = [&](const Symmetric<Real>& at_a, const Symmetric<Scalar>& at_b) {
                    return 0.125 * dot(pair.offset, own * (at_a * pair.offset) - other * (at_b * pair.offset));
                };
                density_bend = bend(own_hessians_.density, hessians.density);
                pressure_bend = bend(own_hessians_.thermal, hessians.thermal);
                jump = reconstruct_.curved(jump, dot(normal, own_slopes_.velocity * pair.offset),
                                           dot(normal, slopes.velocity * pair.offset),
                                           bend_of(own_hessians_.velocity, hessians.velocity, pair.offset, normal));
            } else {
                jump = reconstruct_.component(jump, own_slopes_.velocity, slopes.velocity, pair.offset, normal);
            }
            close_in(left.density, right.density, own_density_slope_, rows_.density_slopes[pair.b].value, density_bend);
            close_in(left.pressure, right.pressure, own_slopes_.thermal, slopes.thermal, pressure_bend);
        }
        if (settings_.limiter == RiemannLimiter::balsara) jump *= 0.5 * (a.alpha + b.alpha);
        if (settings_.limiter == RiemannLimiter::mach) jump *= mach_share(jump, a, b);
        if (!rows_.boosts.empty()) jump *= rows_.boosts[pair.b].is_gas;
        left.velocity = 0.5 * jump;
        right.velocity = -0.5 * jump;
        return {left, right};
    }

    Flux flux_;
    RiemannSettings settings_;
    bool keeps_rest_;
    bool heats_by_density_;
    bool evolves_heat_;
    Reconstructor reconstruct_;
    const HydroRows<Scalar>& rows_;
    Slopes<Real> own_slopes_;
    Hessians<Real> own_hessians_;
    Boost<Real> own_boost_;
    Real own_roughness_{};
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
