/// Weighted least-squares fits of a polynomial about a point, one fit on each lane (Rosswog, Torsello & Diener 2023).
#pragma once

#include <span>
#include <vector>

#include "base/lanes.hpp"
#include "numerics/cholesky.hpp"

namespace periastron {

/// The monomials of a polynomial in the leading coordinates, by rising degree: 1, x, y, z, x², ...
class Monomials {
public:
    static constexpr int most_order = 4;

    Monomials(int order, int dimensions);

    /// How many the polynomial has.
    [[nodiscard]] int size() const { return sizes_[order_]; }
    /// How many a polynomial of a lower order has.
    [[nodiscard]] int size(int order) const { return sizes_[order]; }
    [[nodiscard]] int order() const { return order_; }
    [[nodiscard]] int dimensions() const { return dimensions_; }

    /// Each is an earlier one times a coordinate. The list goes on to twice the order, for the products of two.
    struct Entry {
        std::array<int, 3> powers;
        int parent;
        int axis;
    };
    [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
    [[nodiscard]] int product(int i, int j) const { return products_[i * size() + j]; }

private:
    int order_, dimensions_;
    std::array<int, most_order + 1> sizes_{};
    std::vector<Entry> entries_;
    std::vector<int> products_;
};

template <class Scalar>
class Regression {
public:
    using Real = Lanes<Scalar>;

    /// Begins a fit of `fields` functions, which share their points and weights.
    void reset(const Monomials& monomials, int fields);
    /// Adds a point at an offset of order one.
    void add(const Vec3<Real>& offset, const Real& weight, const Real* values);
    /// Returns the lanes whose points cannot fix every coefficient. Those that they cannot fix are zero.
    Mask<Scalar> solve();

    [[nodiscard]] const Real& value(int field) const { return sums_[field * monomials_->size()]; }
    [[nodiscard]] Vec3<Real> gradient(int field) const;

    /// What a fit of one order gives at the centre, and whether the points fix all its coefficients.
    struct Estimate {
        Real value;
        Mask<Scalar> is_fixed;
    };
    /// In place of `solve`: the first field's estimates of each order up to that of the monomials.
    std::array<Estimate, Monomials::most_order + 1> solve_each_order();
    /// After that, picks the order of each lane for `influence`.
    void choose(const Real& order);
    /// The value of any function's fit is the sum over the points of this times their weights and its values.
    [[nodiscard]] Real influence(const Vec3<Real>& offset);

private:
    void factorise();

    const Monomials* monomials_ = nullptr;
    Cholesky<Real> factor_;
    std::vector<Real> terms_, moments_, influence_;
    std::vector<Real> sums_;  ///< for each field its right-hand side, and after `solve` its coefficients
};

}  // namespace periastron
