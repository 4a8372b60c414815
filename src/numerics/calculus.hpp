/// Integrals, roots and ordinary differential equations in one variable, for set-up and analysis. Its source file
/// is the only one that compiles Boost's mathematics.
#pragma once

#include <functional>
#include <vector>

namespace periastron {

using Function = std::function<double(double)>;

/// Ten-point Gauss–Legendre quadrature on each of `panels` equal parts.
double integrate(const Function& f, double from, double to, int panels = 1);

/// Gauss–Legendre quadrature from 0 to 1.
struct GaussRule {
    std::vector<double> nodes, weights;

    /// With an even number of points.
    explicit GaussRule(int points);
};

/// The root of f between two points at which it has opposite signs, to rounding.
double find_root(const Function& f, double low, double high);

/// Where f is least between two points, to about seven digits.
double find_minimum(const Function& f, double low, double high);

using OdeState = std::vector<double>;
using OdeRate = std::function<void(const OdeState& state, OdeState& rate, double t)>;

inline constexpr double fine_tolerance = 1e-12;

/// Advances `state` from one t to another with adaptive steps, to a relative error near the tolerance.
void advance_ode(const OdeRate& rate, OdeState& state, double from, double to, double tolerance = fine_tolerance);

}  // namespace periastron
