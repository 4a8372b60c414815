#include "numerics/polynomial_fit.hpp"

#include <numeric>

#include "numerics/cholesky.hpp"
#include "numerics/regression.hpp"

namespace periastron {
namespace {

const Monomials& quartic_monomials() {
    static const Monomials monomials(4, 3);
    return monomials;
}

double inner(const Quartic::Terms& a, const Quartic::Terms& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Quartic::Terms Quartic::terms_at(const Vec3d& point) {
    const auto entries = quartic_monomials().entries();
    Terms terms{1};
    for (int i = 1; i < size; ++i) terms[i] = terms[entries[i].parent] * point[entries[i].axis];
    return terms;
}

Vec3<Quartic::Terms> Quartic::slopes_at(const Vec3d& point) {
    const auto entries = quartic_monomials().entries();
    const Terms terms = terms_at(point);
    Vec3<Terms> slopes;
    for (int i = 1; i < size; ++i) {
        const auto& [powers, parent, axis] = entries[i];
        for (int k = 0; k < 3; ++k) slopes[k][i] = slopes[k][parent] * point[axis] + (k == axis ? terms[parent] : 0);
    }
    return slopes;
}

double Quartic::operator()(const Vec3d& point) const { return inner(coefficients_, terms_at(point)); }

Vec3d Quartic::gradient(const Vec3d& point) const {
    const Vec3<Terms> slopes = slopes_at(point);
    return {inner(coefficients_, slopes.x), inner(coefficients_, slopes.y), inner(coefficients_, slopes.z)};
}

void QuarticFit::add(const Quartic::Terms& terms, double value, double weight) {
    for (int i = 0; i < Quartic::size; ++i) {
        if (terms[i] == 0) continue;
        const double weighted = weight * terms[i];
        sums_[i] += weighted * value;
        for (int j = 0; j <= i; ++j) moments_[i][j] += weighted * terms[j];
    }
}

void QuarticFit::add_gradient(const Vec3d& point, const Vec3d& gradient, double weight) {
    const Vec3<Quartic::Terms> slopes = Quartic::slopes_at(point);
    for (int axis = 0; axis < 3; ++axis) add(slopes[axis], gradient[axis], weight);
}

void QuarticFit::operator+=(const QuarticFit& other) {
    for (int i = 0; i < Quartic::size; ++i) {
        sums_[i] += other.sums_[i];
        for (int j = 0; j <= i; ++j) moments_[i][j] += other.moments_[i][j];
    }
}

Quartic QuarticFit::solve() const {
    Cholesky<double> factor;
    factor.factorise(Quartic::size, [&](int i, int j) { return moments_[i][j]; }, 1e-10);
    Quartic::Terms x = sums_;
    factor.solve(x.data());
    return Quartic(x);
}

}  // namespace periastron
