/// Spherical stars in Newtonian gravity.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <tuple>

namespace periastron {

/// The structure of a star whose mass and radius are one.
class StarShape {
public:
    virtual ~StarShape() = default;

    [[nodiscard]] virtual double density(double radius) const = 0;
    /// The radius that encloses a share of the mass.
    [[nodiscard]] virtual double radius_enclosing(double mass) const = 0;
    /// Minus the potential energy, with G = 1.
    [[nodiscard]] virtual double binding() const = 0;
};

/// In the run's units.
struct Star {
    double mass = 0;
    double radius = 0;
    std::shared_ptr<const StarShape> shape;
    std::optional<double> gamma{};  ///< if it is a polytrope

    [[nodiscard]] double density(double at) const { return mass / std::pow(radius, 3) * shape->density(at / radius); }
    [[nodiscard]] double dynamical_time(double gravitational_constant) const {
        return std::sqrt(std::pow(radius, 3) / (gravitational_constant * mass));
    }
    /// Of two stars of one equation of state.
    [[nodiscard]] bool is_twin_of(const Star& other) const {
        return std::tie(mass, radius, gamma) == std::tie(other.mass, other.radius, other.gamma);
    }
};

}  // namespace periastron
