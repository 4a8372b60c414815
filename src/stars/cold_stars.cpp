#include "stars/cold_stars.hpp"

#include <numbers>
#include <utility>

#include "numerics/calculus.hpp"
#include "numerics/interpolation.hpp"

namespace periastron {
namespace {

struct Shells final : StarShape {
    std::vector<double> radii{0}, cube_roots_of_mass{0}, densities;
    double binding_energy = 0;

    [[nodiscard]] double density(double radius) const override { return interpolate(radii, densities, radius); }
    [[nodiscard]] double radius_enclosing(double mass) const override {
        return interpolate(cube_roots_of_mass, radii, std::cbrt(mass));
    }
    [[nodiscard]] double binding() const override { return binding_energy; }
};

}  // namespace

ColdStars::ColdStars(const ColdMatter& matter, double gravitational_constant)
    : matter_(matter), gravitational_constant_(gravitational_constant) {
    const double lowest = matter.central_densities().low;
    const double highest = matter.central_densities().high;
    const double step = std::pow(10, -0.1);
    double density = highest;
    double mass = mass_at(density);
    // Down from the densest star, first past those that are unstable and then along the branch.
    for (; density * step >= lowest; density *= step) {
        const double next = mass_at(density * step);
        if (next < mass && masses_.empty() && density < highest) {
            add_turning_point(density * step, density / step, 1);
        } else if (next >= mass && !masses_.empty()) {
            add_turning_point(density * step, central_densities_.back(), -1);
            break;
        } else if (next < mass) {
            central_densities_.push_back(density);
            masses_.push_back(mass);
        }
        mass = next;
    }
    std::ranges::reverse(central_densities_);
    std::ranges::reverse(masses_);
}

/// Adds the star between two central densities at which `sign` times the mass is largest.
void ColdStars::add_turning_point(double low, double high, double sign) {
    const double density = find_minimum([&](double each) { return -sign * mass_at(each); }, low, high);
    central_densities_.push_back(density);
    masses_.push_back(mass_at(density));
}

Star ColdStars::solve(double central_density, int shells) const {
    // The enthalpy falls as 1 - t² from the centre. Radius and mass are in units that make them t and t³ there.
    const ColdState centre = matter_.at(central_density);
    const double enthalpy = centre.energy + centre.pressure / central_density;
    const auto share_at = [&](double t) {
        return matter_.density_at(enthalpy * std::max(1 - t * t, 0.0)) / central_density;
    };
    const OdeRate rate = [&](const OdeState& y, OdeState& slope, double t) {
        const double radius_rate = t * y[0] * y[0] / y[1];
        const double mass_rate = 3 * y[0] * y[0] * share_at(t) * radius_rate;
        slope = {radius_rate, mass_rate, y[1] / y[0] * mass_rate};
    };

    const auto shape = std::make_shared<Shells>();
    shape->densities = {1};
    double t = 5e-4;
    OdeState state{t, t * t * t, 0};  // the last is the binding energy
    for (int shell = 1; shell <= shells; ++shell) {
        const double next = std::sin(std::numbers::pi / 2 * shell / shells);
        advance_ode(rate, state, std::exchange(t, next), next);
        shape->radii.push_back(state[0]);
        shape->cube_roots_of_mass.push_back(std::cbrt(state[1]));
        shape->densities.push_back(share_at(t));
    }
    const double radius = state[0];
    const double mass = state[1];
    constexpr double ball = 4 * std::numbers::pi / 3;
    for (double& each : shape->radii) each /= radius;
    for (double& each : shape->cube_roots_of_mass) each /= std::cbrt(mass);
    for (double& each : shape->densities) each *= std::pow(radius, 3) / (ball * mass);
    shape->binding_energy = state[2] * radius / (mass * mass);
    const double length = std::sqrt(2 * enthalpy / (ball * gravitational_constant_ * central_density));
    return {ball * central_density * std::pow(length, 3) * mass, length * radius, shape};
}

Star ColdStars::with_mass(double mass) const {
    const std::size_t above = std::max<std::ptrdiff_t>(std::ranges::lower_bound(masses_, mass) - masses_.begin(), 1);
    Star star = with_central_density(find_root([&](double density) { return mass_at(density) - mass; },
                                               central_densities_[above - 1], central_densities_[above]));
    star.mass = mass;
    return star;
}

}  // namespace periastron
