/// The shape with which a particle gives its mass to the cells, and feels their fields (Hockney & Eastwood 1988).
///
/// Along each axis it is the cubic B-spline, plus as much of its second difference as gives it the variance that is
/// asked for. Wherever the particle is, the weights of its six cells have the sum one, its position as their mean, that
/// variance, and no skew. A cloud may thus be narrower than the spline; its outer weights are then negative.
#pragma once

#include <array>

#include "base/lanes.hpp"

namespace periastron::mesh {

/// In cells squared. A wider cloud would turn the shortest waves upside down.
inline constexpr double largest_cloud_variance = 5.0 / 6;

/// For a particle that lies a share `t` of the way from the third cell to the fourth. Two lanes are padding.
template <class Scalar>
class CloudShape {
    using Eight = Lanes<Scalar, 8>;

public:
    HWY_INLINE CloudShape(double t, double variance)
        : t_(t),
          excess_((std::min(variance, largest_cloud_variance) - 1.0 / 3) / 2),
          can_widen_(variance < largest_cloud_variance) {}

    [[nodiscard]] HWY_INLINE Eight weights() const { return ((term(3) * t_ + term(2)) * t_ + term(1)) * t_ + term(0); }
    [[nodiscard]] HWY_INLINE Eight slopes() const { return (3 * term(3) * t_ + 2 * term(2)) * t_ + term(1); }
    /// Twice the derivative by the variance, which stands for the second one by the position.
    [[nodiscard]] HWY_INLINE Eight bends() const {
        const auto of = [](int power) { return Eight::load(differences[power].data()); };
        return can_widen_ ? ((of(3) * t_ + of(2)) * t_ + of(1)) * t_ + of(0) : 0;
    }

private:
    /// By the power of t.
    using Coefficients = std::array<std::array<Scalar, 8>, 4>;
    static constexpr Coefficients spline{{{0, 1.0 / 6, 4.0 / 6, 1.0 / 6, 0},
                                          {0, -0.5, 0, 0.5, 0},
                                          {0, 0.5, -1, 0.5, 0},
                                          {0, -1.0 / 6, 0.5, -0.5, 1.0 / 6}}};
    static constexpr Coefficients differences = [] {
        Coefficients result{};
        for (int power = 0; power < 4; ++power) {
            const auto& b = spline[power];
            for (int i = 0; i < 6; ++i) result[power][i] = (i > 0 ? b[i - 1] : 0) - 2 * b[i] + b[i + 1];
        }
        return result;
    }();

    [[nodiscard]] HWY_INLINE Eight term(int power) const {
        return multiply_add(excess_, Eight::load(differences[power].data()), Eight::load(spline[power].data()));
    }

    Eight t_, excess_;
    bool can_widen_;
};

}  // namespace periastron::mesh
