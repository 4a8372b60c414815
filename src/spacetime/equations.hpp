/// Einstein's equations at a point, in the form of Shibata & Nakamura (1995) and Baumgarte & Shapiro (1999), with the
/// conformal factor of Marronetti et al. (2008). The terms in Θ and κ make them Z4c (Bernuzzi & Hilditch 2010).
#pragma once

#include <numbers>

#include "spacetime/variables.hpp"

namespace periastron::bssn {

using namespace tensors;

struct Gauge {
    bool is_harmonic = false;  ///< or else 1+log
    bool drives_shift = true;
    bool is_advected = true;
    double damping = 0;  ///< η
};

struct Formulation {
    Gauge gauge;
    bool has_theta = false;
    double constraint_damping = 0;  ///< κ₁; κ₂ is zero
    int order = 4;
    double dissipation = 0;
    /// Beyond it all variables diffuse, which absorbs short waves before a coarser level reflects them. A static field
    /// is nearly harmonic there, and stays.
    double sponge_radius = std::numeric_limits<double>::infinity();

    [[nodiscard]] int variables() const { return has_theta ? variable::count : variable::theta; }
};

/// The geometry of γ̃, which raises and lowers all indices here.
template <class T>
struct Conformal {
    const Jet<T>& jet;
    T w = scalar_in(jet.value, variable::w);
    Vec3<T> dw = jet.gradient(variable::w);
    Symmetric<T> g = tensor_in(jet.value, variable::metric);
    Symmetric<T> inverse = g.adjugate().scaled(1 / g.determinant());
    /// Γ̃_kij, Γ̃^k_ij, and Γ̃^k as they give it.
    Vec3<Symmetric<T>> lowered = vector_of([this](int k) {
        return symmetric_of([&](int i, int j) -> T { return 0.5 * (dg(i, j, k) + dg(j, i, k) - dg(k, i, j)); });
    });
    Vec3<Symmetric<T>> christoffel = vector_of([this](int k) {
        return symmetric_of(
            [&](int i, int j) { return sum_over([&](int l) { return inverse(k, l) * lowered[l](i, j); }); });
    });
    Vec3<T> connection = vector_of([this](int k) { return contracted(inverse, christoffel[k]); });

    [[nodiscard]] HWY_INLINE const T& dg(int k, int i, int j) const {
        return jet.derivative(k, variable::metric, i, j);
    }

    /// D̃_i D̃_j of a scalar.
    [[nodiscard]] HWY_INLINE Symmetric<T> second_derivative(int index) const {
        return symmetric_of([&](int i, int j) {
            return jet.bend[index][pair_index(i, j)] -
                   sum_over([&](int k) { return christoffel[k](i, j) * jet.slope[index][k]; });
        });
    }

    /// W² R_ij, of the physical metric.
    [[nodiscard]] HWY_INLINE Symmetric<T> ricci() const {
        const auto mixed = vector_of([&](int i) { return inverse.times_rows(lowered[i].full()); });  // Γ̃_ij^k
        const Symmetric<T> ddw = second_derivative(variable::w);
        const T isotropic = w * contracted(inverse, ddw) - 2 * dot(dw, inverse * dw);
        return symmetric_of([&](int i, int j) {
            const T principal = sum_over([&](int k) {
                                    return g(k, i) * jet.slope[variable::connection + k][j] +
                                           g(k, j) * jet.slope[variable::connection + k][i] +
                                           connection[k] * dg(k, i, j);
                                }) -
                                contracted(inverse, jet.hessian(variable::metric + pair_index(i, j)));
            const T quadratic = sum_over([&](int k, int l) {
                return christoffel[k](i, l) * (mixed[j][k][l] + mixed[k][j][l]) + christoffel[k](j, l) * mixed[i][k][l];
            });
            return w * (w * (0.5 * principal + quadratic) + ddw(i, j)) + isotropic * g(i, j);
        });
    }
};

/// The extrinsic curvature.
template <class T>
struct Extrinsic {
    const Conformal<T>& space;
    T k = space.jet.value[variable::trace] + 2 * space.jet.value[variable::theta];
    Symmetric<T> a = tensor_in(space.jet.value, variable::curvature);
    Mat3<T> mixed = space.inverse.times_rows(a.full());  ///< Ã_i^j
    Symmetric<T> raised = symmetric_of(
        [this](int i, int j) { return sum_over([&](int l) { return space.inverse(i, l) * mixed[l][j]; }); });
    T squared = contracted(raised, a);

    [[nodiscard]] HWY_INLINE Vec3<T> dk() const {
        return space.jet.gradient(variable::trace) + 2 * space.jet.gradient(variable::theta);
    }
};

template <class T>
HWY_INLINE T expansion_of_shift(const Jet<T>& jet) {
    return sum_over([&](int k) { return jet.slope[variable::shift + k][k]; });
}

/// What the shift adds to the rate of a tensor density of weight -2/3, besides advection.
template <class T>
HWY_INLINE T dragged(const Jet<T>& jet, const Symmetric<T>& tensor, int i, int j) {
    return sum_over([&](int k) {
               return tensor(i, k) * jet.slope[variable::shift + k][j] +
                      tensor(j, k) * jet.slope[variable::shift + k][i];
           }) -
           2.0 / 3 * expansion_of_shift(jet) * tensor(i, j);
}

/// Sets the rates of W, γ̃, α and β without their advection. They need no second derivative.
template <class T>
HWY_INLINE void find_metric_rates(const Jet<T>& jet, const Gauge& gauge, Variables<T>& rate) {
    const T alpha = scalar_in(jet.value, variable::lapse);
    const T& trace = jet.value[variable::trace];
    const Symmetric<T> g = tensor_in(jet.value, variable::metric);
    const Symmetric<T> a = tensor_in(jet.value, variable::curvature);

    rate[variable::w] = 1.0 / 3 * scalar_in(jet.value, variable::w) *
                        (alpha * (trace + 2 * jet.value[variable::theta]) - expansion_of_shift(jet));
    put(rate, variable::metric,
        symmetric_of([&](int i, int j) { return dragged(jet, g, i, j) - 2 * alpha * a(i, j); }));
    rate[variable::lapse] = -(gauge.is_harmonic ? alpha : 2) * alpha * trace;
    put(rate, variable::shift,
        (gauge.drives_shift ? 0.75 : 0) *
            (vector_in(jet.value, variable::connection) - gauge.damping * vector_in(jet.value, variable::shift)));
}

/// The rates of all variables without their advection. Without constraint damping, Θ and its slope must be zero.
template <class T>
HWY_INLINE void find_rates(const Jet<T>& jet, const Sources<T>& gas, const Formulation& formulation,
                           Variables<T>& rate) {
    constexpr double pi = std::numbers::pi;
    find_metric_rates(jet, formulation.gauge, rate);
    const Conformal<T> space{jet};
    const Extrinsic<T> bent{space};
    const Symmetric<T>& inverse = space.inverse;
    const T alpha = scalar_in(jet.value, variable::lapse);
    const Vec3<T> dalpha = jet.gradient(variable::lapse);
    const T& w = space.w;
    const Vec3<T>& dw = space.dw;
    const T& theta = jet.value[variable::theta];
    const double kappa = formulation.constraint_damping;
    const T w3 = power<3>(w);

    const Vec3<T> pull =
        inverse * (1.0 / 3 * vector_of([&](int j) {
                       return sum_over([&](int k) { return jet.bend[variable::shift + k][pair_index(j, k)]; });
                   }) -
                   alpha * (4.0 / 3 * jet.gradient(variable::trace) + 2.0 / 3 * jet.gradient(variable::theta) +
                            16 * pi * w3 * gas.momentum)) -
        bent.raised * (2 * dalpha + 6 * alpha / w * dw);
    put(rate, variable::connection, vector_of([&](int i) {
            return pull[i] + contracted(inverse, jet.hessian(variable::shift + i)) +
                   2 * alpha * contracted(bent.raised, space.christoffel[i]) -
                   dot(space.connection, jet.gradient(variable::shift + i)) +
                   2.0 / 3 * expansion_of_shift(jet) * space.connection[i] -
                   2 * kappa * alpha * (jet.value[variable::connection + i] - space.connection[i]);
        }));

    // Both times W², like the Ricci tensor: D_i D_j α, and 8π s_ij without the pressure.
    const Symmetric<T> conformal = space.second_derivative(variable::lapse);
    const T cross = dot(dw, inverse * dalpha);
    const Symmetric<T> ddalpha = symmetric_of([&](int i, int j) {
        return w * (w * conformal(i, j) + dw[i] * dalpha[j] + dw[j] * dalpha[i] - cross * space.g(i, j));
    });
    const Symmetric<T> stress = gas.flow.scaled(8 * pi * w3 * w * w);
    rate[variable::trace] =
        alpha * (bent.squared + 1.0 / 3 * square(bent.k) + kappa * theta +
                 4 * pi * w3 * (gas.energy + 3 * gas.pressure) + 0.5 * contracted(inverse, stress)) -
        contracted(inverse, ddalpha);

    const Symmetric<T> ricci = space.ricci();
    const Symmetric<T> driver =
        symmetric_of([&](int i, int j) { return alpha * (ricci(i, j) - stress(i, j)) - ddalpha(i, j); });
    const T mean = 1.0 / 3 * contracted(inverse, driver);
    put(rate, variable::curvature, symmetric_of([&](int i, int j) {
            return driver(i, j) - mean * space.g(i, j) + dragged(jet, bent.a, i, j) +
                   alpha *
                       (bent.k * bent.a(i, j) - 2 * sum_over([&](int k) { return bent.mixed[i][k] * bent.a(k, j); }));
        }));

    if (!formulation.has_theta) return;
    rate[variable::theta] = alpha * (0.5 * (contracted(inverse, ricci) - bent.squared) + 1.0 / 3 * square(bent.k) -
                                     8 * pi * w3 * gas.energy - 2 * kappa * theta);
}

/// Makes the determinant of γ̃ one, and Ã trace-free.
template <class T>
HWY_INLINE void enforce_algebraic_constraints(Variables<T>& value) {
    const Symmetric<T> g = tensor_in(value, variable::metric);
    const Symmetric<T> a = tensor_in(value, variable::curvature);
    const T determinant = g.determinant();
    // Newton's method for the inverse cube root of a number near one.
    T scale = 1.0 / 3 * (4 - determinant);
    for (int round = 0; round < 2; ++round) scale += 1.0 / 3 * scale * (1 - determinant * power<3>(scale));
    const T mean = 1.0 / 3 * power<3>(scale) * contracted(g.adjugate(), a);
    put(value, variable::metric,
        symmetric_of([&](int i, int j) { return value[variable::metric + pair_index(i, j)] + (scale - 1) * g(i, j); }));
    put(value, variable::curvature, symmetric_of([&](int i, int j) { return a(i, j) - mean * g(i, j); }));
}

template <class T>
struct Constraints {
    T hamiltonian;
    Vec3<T> momentum;
};

template <class T>
HWY_INLINE Constraints<T> constraints_of(const Jet<T>& jet, const Sources<T>& gas) {
    const Conformal<T> space{jet};
    const Extrinsic<T> bent{space};
    const T coupling = 8 * std::numbers::pi * power<3>(space.w);
    const Vec3<T> divergence = vector_of([&](int i) {
        return sum_over([&](int j, int k) {
            return space.inverse(j, k) * jet.derivative(k, variable::curvature, i, j) -
                   space.christoffel[j](i, k) * bent.mixed[j][k];
        });
    });
    return {
        contracted(space.inverse, space.ricci()) + 2.0 / 3 * square(bent.k) - bent.squared - 2 * coupling * gas.energy,
        divergence - bent.a * space.connection - 3 / space.w * (bent.mixed * space.dw) - 2.0 / 3 * bent.dk() -
            coupling * gas.momentum};
}

}  // namespace periastron::bssn
