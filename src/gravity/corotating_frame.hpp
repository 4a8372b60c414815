/// Following the gas in a frame that turns about the z axis, at the rate at which the gas does so at the start.
#pragma once

#include "particles/module.hpp"

namespace periastron {

class CorotatingFrame final : public Module {
public:
    [[nodiscard]] std::string name() const override { return "corotating frame"; }

    /// Takes inertial velocities into the frame.
    void start(Particles& particles) override;
    void add_rates(Particles& particles, const Stage& stage) override;
    [[nodiscard]] double step_limit() const override;
    void transfer(const Archive& archive) override;

    /// Takes positions, velocities and accelerations into the inertial frame.
    void turn_back(Particles& particles, double time) const;

private:
    [[nodiscard]] Vec3d apparent(const Vec3d& position, const Vec3d& velocity) const;

    Vec3d rotation_;
};

}  // namespace periastron
