#include "stars/lane_emden.hpp"

#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "numerics/calculus.hpp"
#include "numerics/interpolation.hpp"
#include "stars/tov.hpp"

namespace periastron {

LaneEmden::LaneEmden(double gamma) : gamma_(gamma) {
    if (gamma <= 1.2) throw InputError("a polytrope with Γ = {:g} has no surface; Γ must be above 1.2", gamma);
    const double index = 1 / (gamma - 1);
    // The state is θ and the mass -ξ² θ'.
    const OdeRate rate = [index](const OdeState& y, OdeState& slope, double xi) {
        slope = {-y[1] / (xi * xi), xi * xi * std::pow(std::max(y[0], 0.0), index)};
    };
    const auto advanced = [&](OdeState state, double from, double to) {
        if (to > from) advance_ode(rate, state, from, to);
        return state;
    };

    double xi = 1e-4;  // the series about the centre starts the integration
    OdeState state{1 - xi * xi / 6, xi * xi * xi / 3};
    radius_ = {0};
    theta_ = {1};
    cube_root_of_mass_ = {0};
    for (bool at_surface = false; !at_surface;) {
        double next = xi + 1e-3 * std::max(1.0, xi);
        at_surface = advanced(state, xi, next)[0] <= 0;
        if (at_surface) next = find_root([&](double to) { return advanced(state, xi, to)[0]; }, xi, next);
        state = advanced(state, xi, next);
        xi = next;
        radius_.push_back(xi);
        theta_.push_back(at_surface ? 0 : state[0]);
        cube_root_of_mass_.push_back(std::cbrt(state[1]));
    }
    surface_ = xi;
    mass_integral_ = state[1];
    for (double& radius : radius_) radius /= surface_;
    for (double& root : cube_root_of_mass_) root /= std::cbrt(mass_integral_);
}

double LaneEmden::central_density() const { return std::pow(surface_, 3) / (4 * std::numbers::pi * mass_integral_); }

double LaneEmden::k() const {
    return 4 * std::numbers::pi * (gamma_ - 1) / gamma_ * std::pow(central_density(), 2 - gamma_) /
           (surface_ * surface_);
}

double LaneEmden::density(double radius) const {
    return central_density() * std::pow(interpolate(radius_, theta_, radius), 1 / (gamma_ - 1));
}

double LaneEmden::radius_enclosing(double mass) const {
    return interpolate(cube_root_of_mass_, radius_, std::cbrt(mass));
}

Star polytropic_star(double gamma, double mass, double radius) {
    return {mass, radius, std::make_shared<LaneEmden>(gamma), gamma};
}

double polytropic_constant(const Star& star, double gravitational_constant) {
    if (star.interior) return star.interior->k;
    const double gamma = star.gamma.value_or(0);
    return dynamic_cast<const LaneEmden&>(*star.shape).k() * gravitational_constant * std::pow(star.mass, 2 - gamma) *
           std::pow(star.radius, 3 * gamma - 4);
}

}  // namespace periastron
