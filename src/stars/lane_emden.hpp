/// The structure of a Newtonian polytrope, P = K ρ^Γ.
#pragma once

#include <vector>

namespace periastron {

/// The solution θ(ξ) of the Lane–Emden equation for Γ = 1 + 1/n > 6/5, as a star of unit mass and radius with G = 1.
class LaneEmden {
public:
    explicit LaneEmden(double gamma);

    [[nodiscard]] double gamma() const { return gamma_; }
    /// The first zero ξ₁ of θ, and -ξ₁² θ'(ξ₁).
    [[nodiscard]] double surface() const { return surface_; }
    [[nodiscard]] double mass_integral() const { return mass_integral_; }

    [[nodiscard]] double central_density() const;
    [[nodiscard]] double k() const;
    [[nodiscard]] double density(double radius) const;
    /// The radius that encloses a share of the mass.
    [[nodiscard]] double radius_enclosing(double mass) const;

private:
    double gamma_;
    double surface_ = 0;
    double mass_integral_ = 0;
    std::vector<double> radius_, theta_, cube_root_of_mass_;
};

/// A polytrope in the run's units.
struct PolytropicStar {
    double gamma = 0;
    double mass = 0;
    double radius = 0;

    [[nodiscard]] double k(double gravitational_constant) const;
    bool operator==(const PolytropicStar&) const = default;
};

}  // namespace periastron
