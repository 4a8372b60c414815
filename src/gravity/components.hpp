/// The two bodies of a binary: what has become of the stars, or a star and the hole.
#pragma once

#include <array>
#include <limits>
#include <vector>

#include "particles/centre_of_mass.hpp"

namespace periastron {

/// The distance from a point mass to the inner Lagrange point, over the separation.
double distance_to_l1(double mass, double other_mass);
/// The radius of a sphere as large as its Roche lobe, over the separation (Eggleton 1983).
double roche_lobe_radius(double mass, double other_mass);

/// A star is the gas that is bound to it and nearer to it than L1 is.
struct Component : CentreOfMass {
    double reach = std::numeric_limits<double>::infinity();  ///< the distance to L1
    double strength = 0;                                     ///< G times the mass that binds

    /// `potential` is that of all gas. Far from a star that is mostly other gas's, and a point mass's stands for it.
    [[nodiscard]] bool holds(const Vec3d& at, const Vec3d& speed, double potential) const {
        const double distance = norm(at - position);
        const double kinetic = dot(speed - velocity, speed - velocity) / 2;
        return distance < reach && kinetic < -potential && kinetic * distance < strength;
    }
};

/// The potential of the gas and of all point masses but the central one, at each particle.
class NewtonianPotential {
public:
    /// Collective. The particles must outlive it.
    NewtonianPotential(const Particles& particles, double gravitational_constant);

    /// The point mass that tears up or holds all the gas: the black hole, or else the heaviest one if it is no core of
    /// any gas, outweighs all gas and cores, and is not beside two stars. It has no mass if there is none.
    PointMass central;
    double gravitational_constant;

    [[nodiscard]] std::span<const double> values() const { return with_points_.empty() ? of_gas_ : with_points_; }

private:
    std::span<const double> of_gas_;
    std::vector<double> with_points_;
};

/// Collective. Stars 1 and 2, where a central point mass counts as the second. A star with a core is where that is, and
/// lasts as long. One that was never there, has merged or has been torn up has no mass. Without `field::star` and
/// `field::potential` there are no stars. If one `was_gone`, it must stand out more clearly to count again.
std::array<Component, 2> find_components(const Particles& particles, const NewtonianPotential& potential,
                                         bool was_gone = false);

}  // namespace periastron
