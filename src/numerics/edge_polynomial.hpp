#pragma once

#include <span>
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

    template <class Scalar>
    void evaluate(const Lanes<Scalar>* q, int count, Lanes<Scalar>* result) const {
        const auto& coefficients = std::get<std::vector<Scalar>>(coefficients_);
        // Several at a time, in eight registers, to hide the latency of Horner's rule.
        constexpr int chains = 8 * sizeof(float) / sizeof(Scalar);
        for (int first = 0; first < count; first += chains) {
            std::array<Lanes<Scalar>, chains> x;
            std::array<Lanes<Scalar>, chains> total;
            for (int i = 0; i < chains; ++i) x[i] = 2 * q[std::min(first + i, count - 1)] - 1;
            total.fill(coefficients.front());
            for (const Scalar coefficient : std::span(coefficients).subspan(1)) {
                for (int i = 0; i < chains; ++i) total[i] = total[i] * x[i] + coefficient;
            }
            for (int i = 0; i < chains; ++i) result[std::min(first + i, count - 1)] = (1 - x[i]) * total[i];
        }
    }

private:
    std::tuple<std::vector<float>, std::vector<double>> coefficients_;  ///< of x = 2q - 1, the highest first
};

}  // namespace periastron
