/// Gravitational waves in the quadrupole approximation.
#pragma once

#include <memory>
#include <optional>

#include "base/parameters.hpp"
#include "particles/module.hpp"

namespace periastron {

/// The second time derivative of Σ m x ⊗ x about the centre of mass. It is taken from velocities and accelerations, so
/// no time series is differentiated (Centrella & McMillan 1993).
Mat3d quadrupole_acceleration(const Particles& particles);

/// Someone at an angle from the z axis, and at another about it from the x axis.
struct Observer {
    double inclination = 0;
    double strain_per_quadrupole = 0;  ///< G / (c⁴ D)
    double azimuth = 0;
    double power_per_quadrupole = 0;  ///< G / (5 c⁵)

    /// Nothing unless the gas has gravity and the units fix the speed of light.
    static std::optional<Observer> read(Parameters& parameters, bool has_self_gravity);

    [[nodiscard]] double plus(const Mat3d& quadrupole_acceleration) const;
    [[nodiscard]] double cross(const Mat3d& quadrupole_acceleration) const;
};

/// Adds to the history h+ and h×, the quadrupole that gives them for any other observer, and the waves' energy.
/// Accelerations leave out that a metric changes. So from the time `differences_from` on, if that is given, the
/// quadrupole's first derivative is differentiated from step to step, and before it there are no waves.
std::unique_ptr<Module> make_strain_recorder(const Observer& observer, std::optional<double> differences_from);

}  // namespace periastron
