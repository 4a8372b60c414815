/// Weighted least-squares fits of a polynomial about a point, one fit on each lane (Rosswog, Torsello & Diener 2023).
#pragma once

#include <span>
#include <vector>

#include "base/lanes.hpp"

namespace periastron {

/// The monomials of a polynomial in the leading coordinates, by rising degree: 1, x, y, z, x², ...
class Monomials {
public:
    Monomials(int order, int dimensions);

    /// How many the polynomial has.
    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] int order() const { return order_; }
    [[nodiscard]] int dimensions() const { return dimensions_; }

    /// Each is an earlier one times a coordinate. The list goes on to twice the order, for the products of two.
    struct Entry {
        std::array<int, 3> powers;
        int parent;
        int axis;
    };
    [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
    [[nodiscard]] int product(int i, int j) const { return products_[i * size_ + j]; }

private:
    int order_, dimensions_, size_ = 0;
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

private:
    const Monomials* monomials_ = nullptr;
    std::vector<Real> terms_, moments_, factor_;
    std::vector<Real> sums_;  ///< for each field its right-hand side, and after `solve` its coefficients
};

}  // namespace periastron
