/// The structure of a Newtonian polytrope, P = K ρ^Γ.
#pragma once

#include <vector>

#include "stars/star.hpp"

namespace periastron {

/// The solution θ(ξ) of the Lane–Emden equation for Γ = 1 + 1/n > 6/5, as a star of unit mass and radius with G = 1.
class LaneEmden final : public StarShape {
public:
    explicit LaneEmden(double gamma);

    /// The first zero ξ₁ of θ, and -ξ₁² θ'(ξ₁).
    [[nodiscard]] double surface() const { return surface_; }
    [[nodiscard]] double mass_integral() const { return mass_integral_; }

    [[nodiscard]] double central_density() const;
    [[nodiscard]] double k() const;
    [[nodiscard]] double density(double radius) const override;
    [[nodiscard]] double radius_enclosing(double mass) const override;
    [[nodiscard]] double binding() const override { return 3 * (gamma_ - 1) / (5 * gamma_ - 6); }

private:
    double gamma_;
    double surface_ = 0;
    double mass_integral_ = 0;
    std::vector<double> radius_, theta_, cube_root_of_mass_;
};

Star polytropic_star(double gamma, double mass, double radius);
/// The K of such a star.
double polytropic_constant(const Star& star, double gravitational_constant);

}  // namespace periastron
