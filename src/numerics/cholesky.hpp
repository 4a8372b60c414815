/// Cholesky's method for the normal equations of a fit, on numbers or on lanes.
#pragma once

#include <cmath>
#include <vector>

#include "base/lanes.hpp"

namespace periastron {

/// An unknown that the earlier ones nearly explain is left out, and comes out as zero.
template <class Real>
class Cholesky {
public:
    /// `entry(i, j)` is asked for j ≤ i. A pivot must exceed `least_share` of its entry on the diagonal.
    template <class Entry>
    void factorise(int size, Entry entry, double least_share) {
        size_ = size;
        factor_.resize(size * size);
        for (int i = 0; i < size; ++i) {
            for (int j = 0; j <= i; ++j) {
                const Real& whole = entry(i, j);
                Real rest = whole;
                for (int k = 0; k < j; ++k) rest -= lower(i, k) * lower(j, k);
                factor_[i * size + j] = j < i ? rest * lower(j, j) : inverse_root(rest, least_share * whole);
            }
        }
    }

    [[nodiscard]] auto fixes(int unknown) const { return lower(unknown, unknown) > 0; }

    /// Multiplies by L⁻¹.
    void substitute_forward(Real* x) const {
        for (int i = 0; i < size_; ++i) {
            for (int k = 0; k < i; ++k) x[i] -= lower(i, k) * x[k];
            x[i] *= lower(i, i);
        }
    }
    /// Multiplies by the transpose of that.
    void substitute_back(Real* x) const {
        for (int i = size_ - 1; i >= 0; --i) {
            for (int k = i + 1; k < size_; ++k) x[i] -= lower(k, i) * x[k];
            x[i] *= lower(i, i);
        }
    }
    /// Turns a right-hand side into the solution.
    void solve(Real* x) const {
        substitute_forward(x);
        substitute_back(x);
    }

private:
    static double inverse_root(double pivot, double least) { return pivot > least ? 1 / std::sqrt(pivot) : 0; }
    template <class Scalar>
    static Lanes<Scalar> inverse_root(const Lanes<Scalar>& pivot, const Lanes<Scalar>& least) {
        return select(pivot > least + tiny<Scalar>, 1 / sqrt(pivot), 0);
    }

    /// With 1/L on the diagonal, and zero there for an unknown that is left out.
    [[nodiscard]] const Real& lower(int i, int j) const { return factor_[i * size_ + j]; }

    int size_ = 0;
    std::vector<Real> factor_;
};

}  // namespace periastron
