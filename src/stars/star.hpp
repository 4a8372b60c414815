/// Spherical stars.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <tuple>

#include "eos/equation_of_state.hpp"

namespace periastron {

enum class Theory : std::uint8_t { newtonian, relativistic };

struct TovInterior;

/// How many shells describe a star whose whole structure is wanted.
inline constexpr int fine_shells = 2000;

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
    double spin = 0;                ///< the angular velocity about the z axis, which the structure leaves out
    double temperature = 0;         ///< of matter with a cold state
    /// By the radius. Either may be empty; a pressure stands in place of the temperature.
    std::function<double(double)> pressure{};
    std::function<Composition(double)> composition{};
    /// Only in relativity. The mass is then the gravitational one, radii are areal, and densities are of rest mass.
    std::shared_ptr<const TovInterior> interior{};

    [[nodiscard]] double density(double at) const { return mass / std::pow(radius, 3) * shape->density(at / radius); }
    [[nodiscard]] double dynamical_time(double gravitational_constant) const {
        return std::sqrt(std::pow(radius, 3) / (gravitational_constant * mass));
    }
    [[nodiscard]] double potential_energy(double gravitational_constant) const {
        return -shape->binding() * gravitational_constant * mass * mass / radius;
    }
    /// Of two stars of one equation of state.
    [[nodiscard]] bool is_twin_of(const Star& other) const {
        const auto traits = [](const Star& star) {
            return std::tie(star.mass, star.radius, star.gamma, star.spin, star.temperature);
        };
        return traits(*this) == traits(other) && !(pressure || composition || other.pressure || other.composition);
    }
};

}  // namespace periastron
