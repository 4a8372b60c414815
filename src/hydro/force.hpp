/// The last pass: accelerations and heating, as a sum over pairs of a pair gradient times a pair flux.
#pragma once

#include <vector>

#include "hydro/fields.hpp"

namespace periastron {

/// What the pass reads of a particle beyond its point, in units of the scale.
///
/// Every formulation has m_a dv_a/dt = -Σ [(P/ρ)_a F_ab + (P/ρ)_b F_ba] with F_ab = face_a weight_b G_ab, so a
/// formulation is only a way to fill two numbers. No pair multiplies two densities, which a float could not hold.
template <class T>
struct Gas {
    T weight;
    T face;
    T gradient_unit;  ///< 1/H^(d+1), which turns w'(q) into a gradient
    T density;
    T pressure_over_density;
    T energy;
    T sound_speed;
    T alpha;
};

template <class Scalar>
class ForcePass {
public:
    explicit ForcePass(const HydroContext& context) : context_(context) {}

    /// Adds to the acceleration, and to the heating if there is such a field. Returns the Courant step.
    double run(Particles& particles, const std::vector<Slopes<Scalar>>& slopes);

private:
    void pack(const Particles& particles);
    template <Reconstruction reconstruction>
    double sweep(Particles& particles, const std::vector<Slopes<Scalar>>& slopes);

    HydroContext context_;
    std::vector<Gas<Scalar>> gas_;
};

}  // namespace periastron
