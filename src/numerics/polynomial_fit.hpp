/// Least-squares fits of quartic polynomials to many points, whose coordinates are of order one.
#pragma once

#include <array>
#include <vector>

#include "base/vec.hpp"

namespace periastron {

class Quartic {
public:
    static constexpr int size = 35;
    using Terms = std::array<double, size>;

    Quartic() = default;
    explicit Quartic(const Terms& coefficients) : coefficients_(coefficients) {}

    /// The monomials, and their derivatives by each coordinate.
    static Terms terms_at(const Vec3d& point);
    static Vec3<Terms> slopes_at(const Vec3d& point);

    [[nodiscard]] double operator()(const Vec3d& point) const;
    [[nodiscard]] Vec3d gradient(const Vec3d& point) const;

private:
    Terms coefficients_{};
};

class QuarticFit {
public:
    void add_value(const Vec3d& point, double value, double weight) { add(Quartic::terms_at(point), value, weight); }
    void add_gradient(const Vec3d& point, const Vec3d& gradient, double weight);
    void operator+=(const QuarticFit& other);

    /// The coefficients that the points do not fix are zero.
    [[nodiscard]] Quartic solve() const;

private:
    void add(const Quartic::Terms& terms, double value, double weight);

    std::array<Quartic::Terms, Quartic::size> moments_{};  ///< on and below the diagonal
    Quartic::Terms sums_{};
};

}  // namespace periastron
