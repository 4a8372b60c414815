#include "hydro/riemann_solvers.hpp"

#include "base/lane_functions.hpp"

namespace periastron {
namespace {

/// `Gamma` is a number, or lanes.
template <class Scalar, class Gamma>
class Problem {
    using Real = Lanes<Scalar>;
    using State = FaceState<Real>;
    using Result = FaceFlux<Real>;

    /// One side, with its velocity counted towards the other, so that both obey the same formulas.
    struct Side {
        Real density, velocity, pressure, sound_speed;
        Real stiffening{};  ///< what the pressure has above the true one
    };
    /// The true pressure and the velocity between the two waves.
    struct Star {
        Real pressure, velocity;
        Real impedance{};
    };

public:
    Problem(const Gamma& gamma, const State& left, const State& right, const Real& stiffening = 0)
        : gamma_(gamma),
          left_(side(left, 1, stiffening)),
          right_(side(right, -1, stiffening)),
          closing_(left.velocity - right.velocity) {}

    [[nodiscard]] Result at_contact(RiemannSolver solver, const PairMatter<Real>& matter) const {
        if (solver == RiemannSolver::llf || solver == RiemannSolver::hll)
            return lagrangian_hll(solver == RiemannSolver::llf, matter);
        Star star{};
        if (solver == RiemannSolver::roe) {
            const Real common = roe_impedance();
            star = acoustic_star(common, common);
        } else {
            const Real average = roe_average().sound_speed;
            star =
                acoustic_star(left_.density * wave_speed(left_, average), right_.density * wave_speed(right_, average));
        }
        const Real viscous = viscous_pressure(star);
        const Real impedance = star.impedance;
        if (solver == RiemannSolver::exact) star = exact_star();
        // Gas that parts faster than it can follow leaves a vacuum, not a tension.
        const Real pressure = max(star.pressure, 0);
        return {0, pressure, pressure * star.velocity, viscous, impedance};
    }

    [[nodiscard]] Result through_face(RiemannSolver solver) const {
        if (solver == RiemannSolver::exact) return exact_flux();
        const Average average = roe_average();
        const Real into_left = wave_speed(left_, average.sound_speed);
        const Real into_right = wave_speed(right_, average.sound_speed);
        if (solver == RiemannSolver::hllc) return hllc_flux(into_left, into_right);
        if (solver == RiemannSolver::roe) return roe_flux(average);
        Real leftward = max(into_left - left_.velocity, 0);
        Real rightward = max(into_right - right_.velocity, 0);
        if (solver == RiemannSolver::llf) leftward = rightward = max(leftward, rightward);
        return hll_flux(leftward, rightward);
    }

private:
    /// Gas without pressure is given the least that keeps every quotient finite.
    static constexpr Scalar least = std::is_same_v<Scalar, float> ? 1e-18 : 1e-100;

    [[nodiscard]] Side side(const State& state, int sign, const Real& stiffening) const {
        const Real density = max(state.density, least);
        const Real pressure = max(state.pressure + density * stiffening, least);
        return {density, sign * state.velocity, pressure, sqrt(gamma_ * pressure / density), density * stiffening};
    }
    [[nodiscard]] static Real true_pressure(const Side& s) { return s.pressure - s.stiffening; }
    [[nodiscard]] Real viscous_pressure(const Star& star) const {
        return star.impedance * closing_ - min(star.pressure, 0);
    }
    [[nodiscard]] Real energy_density(const Side& s) const {
        return s.pressure / (gamma_ - 1) + 0.5 * s.density * square(s.velocity);
    }
    /// Along the side's own velocity.
    [[nodiscard]] Result own_flux(const Side& s) const {
        return {s.density * s.velocity, s.density * square(s.velocity) + s.pressure,
                (energy_density(s) + s.pressure) * s.velocity};
    }
    /// The side on which the face lies, and the sign that turns its velocities into those along the normal.
    [[nodiscard]] std::pair<Side, Real> upwind(const Real& contact_velocity) const {
        const Mask<Scalar> is_left = contact_velocity > 0;
        const auto pick = [&](Real Side::* member) { return select(is_left, left_.*member, right_.*member); };
        return {{pick(&Side::density), pick(&Side::velocity), pick(&Side::pressure), pick(&Side::sound_speed)},
                select(is_left, 1, -1)};
    }

    struct Average {
        Real density, velocity, sound_speed;
    };
    [[nodiscard]] Average roe_average() const {
        const Real root_left = sqrt(left_.density);
        const Real root_right = sqrt(right_.density);
        const Real per_total = 1 / (root_left + root_right);
        const Real l = root_left * per_total;
        const Real r = root_right * per_total;
        return {root_left * root_right, l * left_.velocity - r * right_.velocity,
                sqrt(l * square(left_.sound_speed) + r * square(right_.sound_speed) +
                     (gamma_ - 1) / 2 * l * r * square(closing_))};
    }
    /// How fast a wave runs into a side: the larger sound speed (Einfeldt 1988), plus the excess of a shock.
    [[nodiscard]] Real wave_speed(const Side& s, const Real& average_sound_speed) const {
        return max(s.sound_speed, average_sound_speed) + (gamma_ + 1) / 4 * max(closing_, 0);
    }
    /// Roe's ρc in Lagrangian coordinates (Rider 1994), plus the excess of a shock, without which cold streams would
    /// pass through each other.
    [[nodiscard]] Real roe_impedance() const {
        const Real root_left = sqrt(left_.density);
        const Real root_right = sqrt(right_.density);
        const Real pressure = (root_left * left_.pressure + root_right * right_.pressure) / (root_left + root_right);
        const Real density = root_left * root_right;
        return sqrt(gamma_ * pressure * density) + (gamma_ + 1) / 4 * density * max(closing_, 0);
    }

    /// For waves that sweep up mass at the given rates.
    [[nodiscard]] Star acoustic_star(const Real& l, const Real& r) const {
        const Real per_total = 1 / (l + r);
        const Real own = true_pressure(left_);
        const Real other = true_pressure(right_);
        return {(r * own + l * other + l * r * closing_) * per_total,
                (l * left_.velocity - r * right_.velocity + own - other) * per_total, l * r * per_total};
    }

    /// Without a contact wave, energy diffuses across the face too.
    [[nodiscard]] Result lagrangian_hll(bool has_one_speed, const PairMatter<Real>& matter) const {
        const Real average = roe_impedance();
        Real l = max(left_.density * left_.sound_speed, average);
        Real r = max(right_.density * right_.sound_speed, average);
        if (has_one_speed) l = r = max(l, r);
        const Real energy_jump = matter.heat_jump + 0.5 * (square(left_.velocity) - square(right_.velocity));
        const Star star = acoustic_star(l, r);
        const Real work = (r * true_pressure(left_) * left_.velocity - l * true_pressure(right_) * right_.velocity +
                           l * r * energy_jump) /
                          (l + r);
        return {0, max(star.pressure, 0), work, viscous_pressure(star), star.impedance};
    }

    [[nodiscard]] Result hll_flux(const Real& leftward, const Real& rightward) const {
        const Result l = own_flux(left_);
        const Result r = own_flux(right_);
        const Real per_total = 1 / (leftward + rightward);
        const auto blend = [&](const Real& from_left, const Real& from_right, const Real& jump) {
            return (rightward * from_left + leftward * from_right + leftward * rightward * jump) * per_total;
        };
        return {blend(l.mass, -r.mass, left_.density - right_.density), blend(l.momentum, r.momentum, l.mass + r.mass),
                blend(l.energy, -r.energy, energy_density(left_) - energy_density(right_))};
    }

    [[nodiscard]] Result hllc_flux(const Real& into_left, const Real& into_right) const {
        const Star star = acoustic_star(left_.density * into_left, right_.density * into_right);
        const auto [s, sign] = upwind(star.velocity);
        const Real contact = sign * star.velocity;
        const Real wave =
            min(s.velocity - select(sign > 0, into_left, into_right), 0);  // zero if it is swept past the face
        const Result own = own_flux(s);
        const Real per_gap = 1 / (wave - contact - tiny<Scalar>);
        const auto behind = [&](const Real& conserved, const Real& flux, const Real& source) {
            return select(wave < 0, (contact * (wave * conserved - flux) + wave * star.pressure * source) * per_gap,
                          flux);
        };
        return {sign * behind(s.density, own.mass, 0), behind(own.mass, own.momentum, 1),
                sign * behind(energy_density(s), own.energy, contact)};
    }

    /// Roe (1981). Where his linearisation would leave no gas between the waves, HLL takes over (Einfeldt et al. 1991).
    [[nodiscard]] Result roe_flux(const Average& average) const {
        const auto& [density, u, c] = average;
        const Real pressure_jump = right_.pressure - left_.pressure;
        const Real backward = (pressure_jump + density * c * closing_) / (2 * c * c);
        const Real forward = (pressure_jump - density * c * closing_) / (2 * c * c);
        // Harten & Hyman's least speed keeps a sonic rarefaction from standing as a jump.
        const Real least_speed = 0.5 * max(-closing_, 0);
        const Real w1 = max(abs(u - c), least_speed) * backward;
        const Real w2 = abs(u) * (right_.density - left_.density - pressure_jump / (c * c));
        const Real w3 = max(abs(u + c), least_speed) * forward;
        const Real enthalpy = c * c / (gamma_ - 1) + 0.5 * u * u;
        const Result l = own_flux(left_);
        const Result r = own_flux(right_);
        const Result roe{
            0.5 * (l.mass - r.mass - w1 - w2 - w3),
            0.5 * (l.momentum + r.momentum - w1 * (u - c) - w2 * u - w3 * (u + c)),
            0.5 * (l.energy - r.energy - w1 * (enthalpy - u * c) - w2 * 0.5 * u * u - w3 * (enthalpy + u * c))};
        const Mask<Scalar> fails = (min(left_.density + backward, right_.density - forward) <= 0) |
                                   (left_.pressure + right_.pressure + density * c * closing_ <= 0);
        if (!any(fails)) return roe;
        const Result safe = through_face(RiemannSolver::hll);
        return {select(fails, safe.mass, roe.mass), select(fails, safe.momentum, roe.momentum),
                select(fails, safe.energy, roe.energy)};
    }

    /// How much a wave that raises a side's pressure to p slows it, and the derivative with respect to p.
    [[nodiscard]] std::pair<Real, Real> slowing(const Side& s, const Real& p) const {
        const Real raised = p + (gamma_ - 1) / (gamma_ + 1) * s.pressure;
        const Real per_mass_flux = 1 / (sqrt((gamma_ + 1) / 2 * s.density) * sqrt(raised));
        const Real sound_ratio = pow(p / s.pressure, (gamma_ - 1) / (2 * gamma_));
        const Mask<Scalar> is_shock = p > s.pressure;
        return {
            select(is_shock, (p - s.pressure) * per_mass_flux, 2 / (gamma_ - 1) * s.sound_speed * (sound_ratio - 1)),
            select(is_shock, per_mass_flux * (1 - 0.5 * (p - s.pressure) / raised),
                   s.sound_speed * sound_ratio / (gamma_ * p))};
    }

    /// Newton's method. The function is concave, so after one step it approaches the root from below.
    [[nodiscard]] Star exact_star() const {
        const double tolerance = std::sqrt(std::numeric_limits<Scalar>::epsilon()) / 4;
        const Gamma exponent = (gamma_ - 1) / (2 * gamma_);
        // Two rarefactions have a closed solution. Otherwise the lower pressure is a safe lower bound.
        const Real room = max(left_.sound_speed + right_.sound_speed + (gamma_ - 1) / 2 * closing_, tiny<Scalar>);
        const Real rarefied = pow(room / (left_.sound_speed * pow(left_.pressure, -exponent) +
                                          right_.sound_speed * pow(right_.pressure, -exponent)) +
                                      tiny<Scalar>,
                                  1 / exponent);
        // Stiffened sides have none, and their pressure is sought above zero.
        const Mask<Scalar> is_stiffened = left_.stiffening > 0;
        const Real lowest = select(is_stiffened, 0, min(left_.pressure, right_.pressure));
        Mask<Scalar> finished = (!is_stiffened) & (rarefied <= lowest);
        const Real impedance = roe_impedance();
        Real p =
            select(finished, max(rarefied, 1e-6 * least), max(acoustic_star(impedance, impedance).pressure, lowest));
        const Real least_stiffening = min(left_.stiffening, right_.stiffening);
        for (int iteration = 0; iteration < 40 && any(!finished); ++iteration) {
            const auto [l, l_slope] = slowing(left_, p + left_.stiffening);
            const auto [r, r_slope] = slowing(right_, p + right_.stiffening);
            const Real step = select(finished, 0, (closing_ - l - r) / (l_slope + r_slope));
            finished = (abs(step) <= tolerance * (p + least_stiffening)) | ((p <= 0) & (step < 0));
            p = select(finished, p + step, max(p + step, lowest));
        }
        p = max(p, 0);
        return {p, 0.5 * (left_.velocity - slowing(left_, p + left_.stiffening).first - right_.velocity +
                          slowing(right_, p + right_.stiffening).first)};
    }

    [[nodiscard]] Result exact_flux() const {
        const Star star = exact_star();
        const auto [s, sign] = upwind(star.velocity);
        const Real ratio = star.pressure / s.pressure;
        const Mask<Scalar> is_shock = ratio > 1;
        const double mu = (gamma_ - 1) / (gamma_ + 1);
        // In a fan the face has the sonic state, unless the fan's head or tail has passed it.
        const Real tail = s.sound_speed * pow(ratio, (gamma_ - 1) / (2 * gamma_));
        const Real sonic = (1 - mu) * s.sound_speed + mu * s.velocity;
        const Real c = min(max(sonic, tail), s.sound_speed);
        const Real thinning = pow(c / s.sound_speed, 2 / (gamma_ - 1));
        const Real shock =
            s.velocity - sqrt(((gamma_ + 1) * star.pressure + (gamma_ - 1) * s.pressure) / (2 * s.density));
        const auto pick = [&](const Real& ahead, const Real& shocked, const Real& fan) {
            return select(is_shock, select(shock >= 0, ahead, shocked), fan);
        };
        const Result flux =
            own_flux({pick(s.density, s.density * (ratio + mu) / (mu * ratio + 1), s.density * thinning),
                      pick(s.velocity, sign * star.velocity, s.velocity + 2 / (gamma_ - 1) * (s.sound_speed - c)),
                      pick(s.pressure, star.pressure, s.pressure * thinning * square(c / s.sound_speed)), c});
        return {sign * flux.mass, flux.momentum, sign * flux.energy};
    }

    Gamma gamma_;
    Side left_, right_;
    Real closing_;  ///< the speed at which the sides approach
};

}  // namespace

template <class Scalar>
FaceFlux<Lanes<Scalar>> flux_at_contact(RiemannSolver solver, const PairMatter<Lanes<Scalar>>& matter,
                                        const FaceState<Lanes<Scalar>>& left, const FaceState<Lanes<Scalar>>& right) {
    return Problem<Scalar, Lanes<Scalar>>(matter.gamma, left, right, matter.stiffening).at_contact(solver, matter);
}

template <class Scalar>
FaceFlux<Lanes<Scalar>> flux_through_face(RiemannSolver solver, double gamma, const FaceState<Lanes<Scalar>>& left,
                                          const FaceState<Lanes<Scalar>>& right) {
    return Problem<Scalar, double>(gamma, left, right).through_face(solver);
}

using Mixed = Lanes<float>;
using Full = Lanes<double>;
template FaceFlux<Mixed> flux_at_contact(RiemannSolver, const PairMatter<Mixed>&, const FaceState<Mixed>&,
                                         const FaceState<Mixed>&);
template FaceFlux<Full> flux_at_contact(RiemannSolver, const PairMatter<Full>&, const FaceState<Full>&,
                                        const FaceState<Full>&);
template FaceFlux<Mixed> flux_through_face(RiemannSolver, double, const FaceState<Mixed>&, const FaceState<Mixed>&);
template FaceFlux<Full> flux_through_face(RiemannSolver, double, const FaceState<Full>&, const FaceState<Full>&);

}  // namespace periastron
