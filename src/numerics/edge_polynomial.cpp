#include "numerics/edge_polynomial.hpp"

#include <cmath>
#include <numbers>
#include <span>

namespace periastron {
namespace {

constexpr int most_terms = 20;

/// The polynomial through `terms` Chebyshev points of f on [-1, 1], lowest power first.
std::vector<double> chebyshev_fit(const Function& f, int terms) {
    const auto angle = [&](int k) { return std::numbers::pi * (k + 0.5) / terms; };
    std::vector<double> samples(terms);
    for (int k = 0; k < terms; ++k) samples[k] = f(std::cos(angle(k)));

    std::vector<double> result(terms);
    std::vector<double> previous(terms + 1);
    std::vector<double> chebyshev(terms + 1);
    chebyshev[0] = 1;
    for (int n = 0; n < terms; ++n) {
        double weight = 0;
        for (int k = 0; k < terms; ++k) weight += samples[k] * std::cos(n * angle(k)) * (n == 0 ? 1 : 2) / terms;
        for (int i = 0; i <= n; ++i) result[i] += weight * chebyshev[i];
        for (int i = 0; i <= n + 1; ++i) previous[i] = (i > 0 ? (n == 0 ? 1 : 2) * chebyshev[i - 1] : 0) - previous[i];
        std::swap(previous, chebyshev);
    }
    return result;
}

}  // namespace

template <class Scalar>
void EdgePolynomial::evaluate(const Lanes<Scalar>* q, int count, Lanes<Scalar>* result) const {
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

template void EdgePolynomial::evaluate(const Lanes<float>*, int, Lanes<float>*) const;
template void EdgePolynomial::evaluate(const Lanes<double>*, int, Lanes<double>*) const;

EdgePolynomial::EdgePolynomial(const Function& function, double tolerance) {
    constexpr int checks = 64;
    std::array<Lanes<double>, checks> q{};
    std::array<double, checks> exact{};
    for (int i = 0; i < checks; ++i) {
        q[i] = static_cast<double>(i) / checks;
        exact[i] = function(q[i][0]);
    }
    for (int terms = 2; terms <= most_terms; ++terms) {
        const std::vector<double> fit = chebyshev_fit([&](double x) { return function((x + 1) / 2) / (1 - x); }, terms);
        coefficients_ = {{fit.rbegin(), fit.rend()}, {fit.rbegin(), fit.rend()}};
        std::array<Lanes<double>, checks> fitted{};
        evaluate(q.data(), checks, fitted.data());
        double error = 0;
        for (int i = 0; i < checks; ++i)
            error = std::max(error, std::abs(fitted[i][0] - exact[i]) / (1 + std::abs(exact[i])));
        if (error < tolerance) return;
    }
}

}  // namespace periastron
