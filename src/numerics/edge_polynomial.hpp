#pragma once

#include <tuple>
#include <vector>

#include "base/lanes.hpp"
#include "numerics/calculus.hpp"

namespace periastron {

/// A polynomial that follows a function on [0, 1] and, like it, vanishes at 1.
class EdgePolynomial {
public:
    /// The lowest degree that stays within `tolerance`, or else the highest that a float can carry.
    EdgePolynomial(const Function& function, double tolerance);

    /// Not inlined, since within a pair loop its sums would not stay in registers.
    template <class Scalar>
    void evaluate(const Lanes<Scalar>* q, int count, Lanes<Scalar>* result) const;

private:
    std::tuple<std::vector<float>, std::vector<double>> coefficients_;  ///< of x = 2q - 1, the highest first
};

}  // namespace periastron
