/// How a multipole of r Ψ₄ changes on its way from a sphere to infinity, by Teukolsky's equation about a hole without
/// spin. The radius is isotropic, and G = c = 1.
#pragma once

#include <complex>
#include <vector>

#include "numerics/calculus.hpp"

namespace periastron::bssn {

/// The sphere's tortoise coordinate.
double delay_to(double radius, double mass);

/// For a part exp(iωt): its value at infinity over that on the sphere, without the delay.
std::complex<double> gain_to_infinity(int degree, double frequency, double radius, double mass,
                                      double tolerance = fine_tolerance);

/// The same from a table.
class GainTable {
public:
    GainTable(int degree, double radius, double mass);
    std::complex<double> operator()(double frequency) const;

private:
    int degree_;
    double radius_;
    /// u^(l + 2) over the gain, which is smooth, at even steps of u = ωr/(1 + ωr).
    std::vector<std::complex<double>> inverses_;
};

}  // namespace periastron::bssn
