/// Smoothing kernels: W(r, H) = w(r/H) / H^d, where H is the support radius and d the number of dimensions.
#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "base/lanes.hpp"

namespace periastron {

/// The volume of a ball of radius one.
double unit_ball_volume(int dimensions);

class Kernel {
public:
    /// Writes `factor` times a shape's value and slope at `count` vectors of q. Either output may be null.
    template <class Scalar>
    using Evaluator = void (*)(Scalar factor, const Lanes<Scalar>* q, int count, Lanes<Scalar>* value,
                               Lanes<Scalar>* slope);
    using Shape = std::tuple<Evaluator<float>, Evaluator<double>>;

    /// One of `names()`, or a sum such as "0.7 wendland-c4 + 0.3 m6", whose weights are scaled to add up to one.
    Kernel(const std::string& formula, int dimensions);
    static std::vector<std::string> names();

    /// w(q) and w'(q) for 0 ≤ q ≤ 1. One call serves many neighbours, so the choice of kernel costs nothing.
    template <class Scalar>
    void evaluate(const Lanes<Scalar>* q, int count, Lanes<Scalar>* value, Lanes<Scalar>* slope) const {
        std::get<Evaluator<Scalar>>(terms_[0].shape)(static_cast<Scalar>(terms_[0].factor), q, count, value, slope);
        if (terms_.size() > 1) add_other_terms(q, count, value, slope);
    }

    /// For single values outside the pair loop; zero beyond q = 1.
    [[nodiscard]] double value(double q) const;
    [[nodiscard]] double slope(double q) const;

    [[nodiscard]] int dimensions() const { return dimensions_; }
    /// Twice the standard deviation along an axis, in support radii: the length that the kernel resolves
    /// (Dehnen & Aly 2012).
    [[nodiscard]] double resolution() const { return resolution_; }
    /// How many of the neighbours in the h–ρ relation a particle provides by itself.
    [[nodiscard]] double own_neighbours() const { return unit_ball_volume(dimensions_) * value(0); }

private:
    struct Term {
        Shape shape;
        double factor;
    };

    template <class Scalar>
    void add_other_terms(const Lanes<Scalar>* q, int count, Lanes<Scalar>* value, Lanes<Scalar>* slope) const;
    /// ∫ w qⁿ dV.
    [[nodiscard]] double moment(int order) const;

    std::vector<Term> terms_;
    int dimensions_;
    double resolution_ = 0;
};

}  // namespace periastron
