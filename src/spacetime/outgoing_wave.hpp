/// How a multipole of r Ψ₄ changes on its way from a sphere to infinity, by Teukolsky's equation about a hole without
/// spin. The radius is isotropic, and G = c = 1.
#pragma once

#include <complex>
#include <vector>

namespace periastron::bssn {

/// The sphere's tortoise coordinate.
double delay_to(double radius, double mass);

/// For a part exp(iωt): its value at infinity over that on the sphere, without the delay.
std::complex<double> gain_to_infinity(int degree, double frequency, double radius, double mass);

/// The same from a table. Near ωr = l - 0.8, Ψ₄ almost vanishes, and the gain has a narrow peak with which the start of
/// a run would ring for long. So below ωr = l - 0.4 it keeps its value.
class GainTable {
public:
    GainTable(int degree, double radius, double mass);
    std::complex<double> operator()(double frequency) const;

private:
    double least_frequency_;
    std::vector<std::complex<double>> gains_;  ///< at even steps of the period
};

}  // namespace periastron::bssn
