/// What the mesh of a dynamical spacetime holds. Here G = c = 1: lengths are in the run's units, and time is c t.
#pragma once

#include "spacetime/tensors.hpp"

namespace periastron::bssn {

/// Where each starts. The mesh holds the differences from flat space. The order is part of the checkpoint's format.
namespace variable {
inline constexpr int w = 0;            ///< W = γ^(-1/6), which goes to zero linearly at a puncture
inline constexpr int metric = 1;       ///< γ̃_ij = W² γ_ij
inline constexpr int lapse = 7;        ///< α
inline constexpr int shift = 8;        ///< β^i
inline constexpr int trace = 11;       ///< K, or with constraint damping K - 2Θ
inline constexpr int connection = 12;  ///< Γ̃^i
inline constexpr int curvature = 15;   ///< Ã_ij
inline constexpr int theta = 21;       ///< Θ, only with constraint damping

/// The equations have second derivatives of this many.
inline constexpr int of_metric = trace;
inline constexpr int count = 22;

/// Those with one index z.
inline constexpr std::uint32_t odd =
    0b010100U << metric | 0b100U << shift | 0b100U << connection | 0b010100U << curvature;

constexpr double flat(int index) {
    return index == w || index == lapse || index == metric || index == metric + 3 || index == metric + 5 ? 1 : 0;
}
}  // namespace variable

/// W and α may not fall below this, which only the cells next to a puncture come near.
inline constexpr double least_factor = 1e-4;

template <class T>
using Variables = std::array<T, variable::count>;

template <class T>
HWY_INLINE void put(Variables<T>& variables, int first, const Symmetric<T>& tensor) {
    variables[first] = tensor.xx;
    variables[first + 1] = tensor.xy;
    variables[first + 2] = tensor.xz;
    variables[first + 3] = tensor.yy;
    variables[first + 4] = tensor.yz;
    variables[first + 5] = tensor.zz;
}
template <class T>
HWY_INLINE void put(Variables<T>& variables, int first, const Vec3<T>& vector) {
    variables[first] = vector.x;
    variables[first + 1] = vector.y;
    variables[first + 2] = vector.z;
}

/// The values from `first` on, with that of flat space added.
template <class T>
HWY_INLINE T scalar_in(const Variables<T>& variables, int first) {
    return variable::flat(first) == 0 ? variables[first] : variables[first] + 1;
}
template <class T>
HWY_INLINE Vec3<T> vector_in(const Variables<T>& variables, int first) {
    return tensors::vector_of([&](int i) { return variables[first + i]; });
}
template <class T>
HWY_INLINE Symmetric<T> tensor_in(const Variables<T>& variables, int first) {
    return tensors::symmetric_of([&](int i, int j) { return scalar_in(variables, first + tensors::pair_index(i, j)); });
}

/// The variables at a point, and their derivatives.
template <class T>
struct Jet {
    Variables<T> value;
    Variables<std::array<T, 3>> slope;
    std::array<std::array<T, 6>, variable::of_metric> bend;

    [[nodiscard]] HWY_INLINE Vec3<T> gradient(int index) const {
        return {slope[index][0], slope[index][1], slope[index][2]};
    }
    [[nodiscard]] HWY_INLINE Symmetric<T> hessian(int index) const {
        return tensors::symmetric_of([&](int i, int j) { return bend[index][tensors::pair_index(i, j)]; });
    }
    /// ∂_k of component ij of the tensor that starts at `first`.
    [[nodiscard]] HWY_INLINE const T& derivative(int k, int first, int i, int j) const {
        return slope[first + tensors::pair_index(i, j)][k];
    }
};

/// Where each density of the gas starts on the mesh. They are those per coordinate volume, which stay finite in a
/// collapse.
namespace source {
inline constexpr int mass = 0;       ///< N
inline constexpr int energy = 1;     ///< √γ ρ
inline constexpr int momentum = 2;   ///< √γ j_i
inline constexpr int flow = 5;       ///< √γ (s_ij - P γ_ij)
inline constexpr int pressure = 11;  ///< √γ P
inline constexpr std::uint32_t odd = 0b100U << momentum | 0b010100U << flow;
}  // namespace source

template <class T>
struct Sources {
    T energy{};
    Vec3<T> momentum{};
    Symmetric<T> flow{};
    T pressure{};
};

}  // namespace periastron::bssn
