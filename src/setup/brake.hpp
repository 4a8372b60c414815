/// What makes a star settle.
#pragma once

#include "eos/equation_of_state.hpp"
#include "particles/module.hpp"

namespace periastron {

enum class RelaxationMethod : std::uint8_t { damping, halted_pendulum };

/// Takes kinetic energy out of the gas and the point masses. Each particle keeps the entropy that its first density and
/// internal energy give.
class Brake final : public Module {
public:
    Brake(RelaxationMethod method, double dynamical_time, const EquationOfState& eos, double gravitational_constant)
        : damping_(method == RelaxationMethod::damping ? 1.5 : 0),
          friction_(damping_ / dynamical_time),
          gravitational_constant_(gravitational_constant),
          eos_(eos) {}

    [[nodiscard]] std::string name() const override { return "relaxation"; }

    void start(Particles& particles) override;
    void add_rates(Particles& particles, const Stage& stage) override;
    void finish_rates(Particles& particles, const Stage& stage) override;
    void finish_step(Particles& particles, const Stage& stage) override;
    [[nodiscard]] double step_limit() const override { return most_in_step / friction_; }
    void transfer(const Archive& archive) override;
    void report(const Particles& particles, Diagnostics& row) const override;

private:
    void hold_entropy(Particles& particles, const Subset& subset) const;

    static constexpr double most_in_step = 0.3;  ///< the friction times the step

    double damping_;  ///< the friction times the dynamical time
    double friction_;
    double gravitational_constant_;
    const EquationOfState& eos_;
    double kinetic_ = 0;
    double swing_ = 0;  ///< the kinetic energy at its last peak, or under friction the present one
};

}  // namespace periastron
