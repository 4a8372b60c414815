/// Giving each particle only the viscosity that it needs.
#pragma once

#include "hydro/rows.hpp"

namespace periastron {

template <class Scalar>
class SteeringPass {
public:
    explicit SteeringPass(const HydroContext& context) : context_(context) {}

    void declare(Particles& particles) const;
    /// Updates α at the end of a step, from the present gradients. At the start of a run it only notes those.
    void run(Particles& particles, const Stage& stage);

private:
    /// The gradient of the divergence, and how much its sign varies among the neighbours.
    void survey_divergence(Particles& particles);

    HydroContext context_;
    std::vector<ScalarRow<Scalar>> divergences_;
};

}  // namespace periastron
