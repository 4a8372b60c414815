/// Finite differences of fourth or sixth order, on a pack of cells.
#pragma once

#include "mesh/grid.hpp"

namespace periastron::mesh {

/// The weights of the cells at each distance. `odd` is the mean of the two derivatives that lean by one cell, which
/// differ from it by `even` over `lean`. Over `damping`, `even` is the dissipation of Kreiss & Oliger (1973).
template <int Order>
struct Stencil;

template <>
struct Stencil<4> {
    static constexpr std::array first{0.0, 8.0 / 12, -1.0 / 12};
    static constexpr std::array second{-30.0 / 12, 16.0 / 12, -1.0 / 12};
    static constexpr std::array odd{0.0, 21.0 / 24, -6.0 / 24, 1.0 / 24};
    static constexpr std::array even{-20.0, 15.0, -6.0, 1.0};
    static constexpr double lean = 24, damping = 64;
};

template <>
struct Stencil<6> {
    static constexpr std::array first{0.0, 45.0 / 60, -9.0 / 60, 1.0 / 60};
    static constexpr std::array second{-490.0 / 180, 270.0 / 180, -27.0 / 180, 2.0 / 180};
    static constexpr std::array odd{0.0, 104.0 / 120, -32.0 / 120, 8.0 / 120, -1.0 / 120};
    static constexpr std::array even{-70.0, 56.0, -28.0, 8.0, -1.0};
    static constexpr double lean = 120, damping = 256;
};

constexpr int ghosts_for(int order) { return order / 2 + 1; }

/// Calls `body(1)` to `body(Count)`, written out.
template <int Count, class Body>
HWY_INLINE void for_each_distance(Body body) {
    [&]<int... K>(std::integer_sequence<int, K...>) { (body(K + 1), ...); }(std::make_integer_sequence<int, Count>{});
}

/// Centred derivatives on one grid, at the cells from `f` on.
template <int Order>
class Differences {
    static constexpr int reach = Order / 2;

public:
    Differences(const Grid& grid, double spacing) : strides_(grid.strides()) {
        for (int k = 0; k <= reach; ++k) {
            first_[k] = Stencil<Order>::first[k] / spacing;
            second_[k] = Stencil<Order>::second[k] / square(spacing);
        }
    }

    [[nodiscard]] HWY_INLINE Pack first(const double* f, int axis) const {
        return along(axis, [&](std::ptrdiff_t offset) { return Pack::load(f + offset); });
    }

    [[nodiscard]] HWY_INLINE Pack second(const double* f, int axis, int other) const {
        if (axis != other) return along(axis, [&](std::ptrdiff_t offset) { return first(f + offset, other); });
        Pack total = second_[0] * Pack::load(f);
        for_each_distance<reach>([&](int k) {
            total += second_[k] * (Pack::load(f + k * stride(axis)) + Pack::load(f - k * stride(axis)));
        });
        return total;
    }

private:
    [[nodiscard]] HWY_INLINE std::ptrdiff_t stride(int axis) const { return axis == 0 ? 1 : strides_[axis]; }

    template <class Value>
    HWY_INLINE Pack along(int axis, Value value) const {
        Pack total;
        for_each_distance<reach>([&](int k) {
            const Pack term = first_[k] * (value(k * stride(axis)) - value(-k * stride(axis)));
            total = k == 1 ? term : total + term;
        });
        return total;
    }

    Vec3<std::ptrdiff_t> strides_;
    std::array<double, reach + 1> first_, second_;
};

/// β·∇f, leaning to where f comes from, plus dissipation and ν∇²f. All are one stencil, whose weights serve all
/// variables.
template <int Order>
class Transport {
    static constexpr int reach = ghosts_for(Order);
    using Weights = Stencil<Order>;

public:
    HWY_INLINE Transport(const Grid& grid, double spacing, const Vec3<Pack>& shift, double dissipation,
                         const Pack& viscosity = 0)
        : strides_{1, grid.strides().y, grid.strides().z}, centre_(0) {
        const double per_length = 1 / spacing;
        for_each_distance<3>([&](int one_more) {
            const int axis = one_more - 1;
            const Pack odd = per_length * shift[axis];
            const Pack even = 1 / Weights::lean * abs(odd) + dissipation * per_length / Weights::damping;
            centre_ += Weights::even[0] * even;
            for_each_distance<reach>([&](int k) {
                ahead_[axis][k - 1] = Weights::even[k] * even + Weights::odd[k] * odd;
                behind_[axis][k - 1] = Weights::even[k] * even - Weights::odd[k] * odd;
            });
            const Pack diffusion = square(per_length) * viscosity;
            centre_ += Weights::second[0] * diffusion;
            for_each_distance<Order / 2>([&](int k) {
                ahead_[axis][k - 1] += Weights::second[k] * diffusion;
                behind_[axis][k - 1] += Weights::second[k] * diffusion;
            });
        });
    }

    HWY_INLINE Pack operator()(const double* f) const {
        const auto along = [&](int axis, Pack total) {
            for_each_distance<reach>([&](int k) {
                total += ahead_[axis][k - 1] * Pack::load(f + k * strides_[axis]);
                total += behind_[axis][k - 1] * Pack::load(f - k * strides_[axis]);
            });
            return total;
        };
        return along(0, centre_ * Pack::load(f)) + (along(1, 0) + along(2, 0));
    }

private:
    Vec3<std::ptrdiff_t> strides_;
    Pack centre_;
    std::array<std::array<Pack, reach>, 3> ahead_, behind_;
};

}  // namespace periastron::mesh
