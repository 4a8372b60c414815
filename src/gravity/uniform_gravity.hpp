/// A constant acceleration, and a layer high up in it where the gas is kept from evolving.
#pragma once

#include <memory>
#include <optional>

#include "domain/box.hpp"
#include "particles/module.hpp"

namespace periastron {

struct UniformGravity {
    Vec3d acceleration;
    std::optional<double> damping_height;  ///< along the direction against the acceleration, from the origin
    double damping_width = 0;

    /// Nothing if there is no acceleration.
    static std::optional<UniformGravity> read(Parameters& parameters, const Box& box);
};

std::unique_ptr<Module> make_uniform_gravity(const UniformGravity& gravity);

}  // namespace periastron
