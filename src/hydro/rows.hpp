/// What the pair loops read of a neighbour beyond its point, in units of the scale. `T` is a scalar in the arrays, and
/// lanes for the members of a group. A row that holds vectors has `mirror(signs)`, for its images in a wall.
#pragma once

#include "hydro/fields.hpp"
#include "numerics/symmetric_matrix.hpp"

namespace periastron {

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

/// The two numbers of `Gas` as the Lagrangian form has them, which give the rate of the summed density.
template <class T>
struct SummedFace {
    T weight;
    T face;
    T roughness;  ///< from 0 where the kernel resolves the density, to 1 where it does not
    T virial_factor;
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
    /// Zero for dust, and otherwise one. Dust takes no reaction, so dissipation against it would heat gas without end.
    T is_gas;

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
void mirror_matrix(Symmetric<T>& matrix, const Vec3<float>& sign) {
    matrix.xy *= sign.x * sign.y;
    matrix.xz *= sign.x * sign.z;
    matrix.yz *= sign.y * sign.z;
}

/// The second derivatives, for quadratic reconstruction. The last is only for a Riemann solver, like `density_slopes`.
template <class T>
struct Hessians {
    std::array<Symmetric<T>, 3> velocity;
    Symmetric<T> thermal, density;

    void mirror(const Vec3<float>& sign) {
        for (int i = 0; i < 3; ++i) {
            velocity[i] = velocity[i].scaled(sign[i]);
            mirror_matrix(velocity[i], sign);
        }
        mirror_matrix(thermal, sign);
        mirror_matrix(density, sign);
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

    void mirror(const Vec3<float>& sign) { mirror_matrix(matrix, sign); }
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
    std::vector<SummedFace<Scalar>> summed_faces;
    std::vector<Boost<Scalar>> boosts;
    std::vector<Slopes<Scalar>> slopes;
    std::vector<VectorRow<Scalar>> density_slopes;  ///< ∇ρ/ρ
    std::vector<Hessians<Scalar>> hessians;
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
        fill(hessians);
        fill(corrections);
        fill(reproducing);
        fill(drift);
    }

    void transfer(const Archive& archive, const Domain& domain, bool has_hessians) {
        domain.transfer_rows(archive, "slopes", slopes);
        domain.transfer_rows(archive, "density_slopes", density_slopes);
        domain.transfer_rows(archive, "corrections", corrections);
        domain.transfer_rows(archive, "reproducing", reproducing);
        if (has_hessians) domain.transfer_rows(archive, "hessians", hessians);
    }
};

inline int sign_of(double value) { return (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0); }

}  // namespace periastron
