#include "numerics/calculus.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

namespace periastron {

double integrate(const Function& f, double from, double to, int panels) {
    const double width = (to - from) / panels;
    double total = 0;
    for (int i = 0; i < panels; ++i) {
        total += boost::math::quadrature::gauss<double, 10>::integrate(f, from + i * width, from + (i + 1) * width);
    }
    return total;
}

GaussRule::GaussRule(int points) {
    for (const double zero : boost::math::legendre_p_zeros<double>(points)) {
        for (const double x : {-zero, zero}) {
            nodes.push_back((1 + x) / 2);
            weights.push_back(1 / ((1 - x * x) * std::pow(boost::math::legendre_p_prime(points, x), 2)));
        }
    }
}

double find_root(const Function& f, double low, double high) {
    std::uintmax_t iterations = 200;
    const auto [left, right] =
        boost::math::tools::toms748_solve(f, low, high, boost::math::tools::eps_tolerance<double>(), iterations);
    return (left + right) / 2;
}

double find_minimum(const Function& f, double low, double high) {
    // The method's tolerance has an absolute part, so it works on the unit interval.
    const auto between = [&](double share) { return f(low + share * (high - low)); };
    return low + boost::math::tools::brent_find_minima(between, 0.0, 1.0, 24).first * (high - low);
}

void advance_ode(const OdeRate& rate, OdeState& state, double from, double to, double tolerance) {
    namespace odeint = boost::numeric::odeint;
    odeint::integrate_adaptive(odeint::make_controlled<odeint::runge_kutta_dopri5<OdeState>>(1e-14, tolerance), rate,
                               state, from, to, to - from);
}

}  // namespace periastron
