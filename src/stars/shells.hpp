/// A star's structure as a table.
#pragma once

#include <vector>

#include "numerics/interpolation.hpp"
#include "stars/star.hpp"

namespace periastron {

class Shells final : public StarShape {
public:
    /// From the centre to the surface, in any one system of units. `binding` is ∫ m dm / r.
    Shells(std::vector<double> radii, std::vector<double> masses, std::vector<double> densities, double binding)
        : radii_(std::move(radii)), cube_roots_of_mass_(std::move(masses)), densities_(std::move(densities)) {
        const double radius = radii_.back();
        const double mass = cube_roots_of_mass_.back();
        for (double& each : radii_) each /= radius;
        for (double& each : cube_roots_of_mass_) each = std::cbrt(each / mass);
        for (double& each : densities_) each *= power<3>(radius) / mass;
        binding_ = binding * radius / (mass * mass);
    }

    [[nodiscard]] double density(double radius) const override {
        return radius > 1 ? 0 : interpolate(radii_, densities_, radius);
    }
    [[nodiscard]] double radius_enclosing(double mass) const override {
        return interpolate(cube_roots_of_mass_, radii_, std::cbrt(mass));
    }
    [[nodiscard]] double binding() const override { return binding_; }

private:
    std::vector<double> radii_, cube_roots_of_mass_, densities_;
    double binding_;
};

}  // namespace periastron
