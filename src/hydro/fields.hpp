/// The fields and rows that the passes of the hydrodynamics hand to each other. Rows are in units of the scale.
#pragma once

#include "base/ledger.hpp"
#include "domain/domain.hpp"
#include "hydro/scheme.hpp"
#include "numerics/symmetric_matrix.hpp"
#include "particles/stage.hpp"

namespace periastron {

namespace field {
inline const Field<double> heating{{"heating", {0, 2, -3}}};  ///< du/dt
inline const Field<double> mass_rate{{"mass_rate", {1, 0, -1}}};
/// d ln ρ / dt in the form that matches the pressure force.
inline const Field<double> compression{{"compression", dimension::frequency}};
/// X of the volume element, of order one; present only if it is a power of the pressure.
inline const Field<double> volume_weight{{.name = "volume_weight", .is_scratch = true}};
inline const Field<double> alpha{
    {"alpha", dimension::none, "ViscosityParameters", "", "The coefficient α, in schemes with artificial viscosity."}};
inline const Field<double> divergence{{.name = "divergence", .dimension = dimension::frequency, .is_scratch = true}};
/// The divergence at the end of the last step.
inline const Field<double> past_divergence{{"past_divergence", dimension::frequency}};
/// The shear limiter: near 1 where compression dominates and near 0 in shear. For `curl` it is |∇×v| itself.
inline const Field<double> shear{{.name = "shear", .is_scratch = true}};

// Only in relativistic runs:
/// The speed of sound relative to the gas in the coordinates, in the direction in which it is fastest.
inline const Field<double> signal_speed{{"signal_speed", dimension::velocity}};
/// The coordinate speed of light relative to the slice, in the same sense, over c.
inline const Field<double> light_speed{{.name = "light_speed", .is_scratch = true}};
inline const Field<double> enthalpy{{"enthalpy"}};  ///< h - 1 = (u + P/n)/c²
}  // namespace field

/// The kernel sum of the masses. In relativity it differs from the density in the gas's own frame.
inline const Field<double>& summed_density(const Particles& particles) {
    return particles.has(field::frame_density) ? field::frame_density : field::density;
}

/// The speed with which sound crosses the particles.
inline std::span<const double> crossing_speed(const Particles& particles) {
    return particles[particles.has(field::signal_speed) ? field::signal_speed : field::sound_speed];
}

/// What conduction evens out.
inline std::span<const double> conducted_energy(const Particles& particles) {
    return particles[particles.has(field::heat) ? field::heat : field::internal_energy];
}

struct HydroContext {
    const Scheme& scheme;
    Domain& domain;
    Ledger& ledger;
};

/// A particle's thermodynamic state and its part in the formulation.
///
/// Every formulation has m_a dv_a/dt = -Σ [(P/ρ)_a F_ab + (P/ρ)_b F_ba] with F_ab = face_a weight_b G_ab, so a
/// formulation is only a way to fill two numbers. No pair multiplies two densities, which a float could not hold.
template <class T>
struct Gas {
    T weight;
    T face;
    T gradient_unit;  ///< 1/H^(d+1), which turns w'(q) into a gradient
    T density;
    T pressure_over_density;
    T energy;  ///< that which is conducted
    T sound_speed;
    T alpha;  ///< for a Riemann solver, its limiter
};

/// What dissipation needs of a particle in relativity, with c = 1. Its `Gas` row then has N, √-g P/N and the signal
/// speed.
template <class T>
struct Boost {
    Vec3<T> velocity;  ///< V, as if space were conformally flat
    T lorentz_factor;
    T inertia;      ///< dS/dv across the motion
    T dilation;     ///< Θ = W/α
    T light_speed;  ///< as in the field
    T sound_speed;  ///< in the gas's own frame

    void mirror(const Vec3<float>& sign) { velocity = times(sign, velocity); }
};

template <class T>
void mirror_matrix(Mat3<T>& matrix, const Vec3<float>& sign) {
    for (int i = 0; i < 3; ++i) matrix[i] = sign[i] * times(sign, matrix[i]);
}

/// The gradients that reconstruction uses.
template <class T>
struct Slopes {
    Mat3<T> velocity;
    Vec3<T> thermal;  ///< ∇u, or for a Riemann solver ∇P over the particle's density

    void mirror(const Vec3<float>& sign) {
        mirror_matrix(velocity, sign);
        thermal = times(sign, thermal);
    }
};

template <class T>
struct ScalarRow {
    T value;
};

template <class T>
struct VectorRow {
    Vec3<T> value;
    void mirror(const Vec3<float>& sign) { value = times(sign, value); }
};

/// The matrix that makes a particle's gradient exact for linear functions.
template <class T>
struct Correction {
    Symmetric<T> matrix;

    void mirror(const Vec3<float>& sign) {
        matrix.xy *= sign.x * sign.y;
        matrix.xz *= sign.x * sign.z;
        matrix.yz *= sign.y * sign.z;
    }
};

/// The reproducing kernel (A + β·r) W̄ of a particle, and what its gradient needs.
template <class T>
struct Reproducing {
    T constant;              ///< A
    Vec3<T> linear;          ///< β
    Vec3<T> constant_slope;  ///< ∇A + β
    Mat3<T> linear_slope;    ///< row k is ∂β/∂x_k

    void mirror(const Vec3<float>& sign) {
        linear = times(sign, linear);
        constant_slope = times(sign, constant_slope);
        mirror_matrix(linear_slope, sign);
    }
};

/// Those that a scheme does not use stay empty.
template <class Scalar>
struct HydroRows {
    std::vector<Gas<Scalar>> gas;
    std::vector<Boost<Scalar>> boosts;
    std::vector<Slopes<Scalar>> slopes;
    std::vector<VectorRow<Scalar>> density_slopes;  ///< ∇ρ/ρ
    std::vector<Correction<Scalar>> corrections;
    std::vector<Reproducing<Scalar>> reproducing;
    std::vector<VectorRow<Scalar>> drift;  ///< the particle's velocity relative to the gas

    double speed_of_light = 0;  ///< with `boosts`

    /// Copies to the ghosts those that the density and gradient passes have filled.
    void share(const Domain& domain) {
        const auto fill = [&](auto& rows) {
            if (rows.empty()) return;
            domain.make_room(rows);
            domain.ghosts().fill(rows);
        };
        fill(slopes);
        fill(density_slopes);
        fill(corrections);
        fill(reproducing);
        fill(drift);
    }

    void transfer(const Archive& archive, const Domain& domain) {
        domain.transfer_rows(archive, "slopes", slopes);
        domain.transfer_rows(archive, "density_slopes", density_slopes);
        domain.transfer_rows(archive, "corrections", corrections);
        domain.transfer_rows(archive, "reproducing", reproducing);
    }
};

inline int sign_of(double value) { return (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0); }

}  // namespace periastron
