/// The pass between density and force: the flow's gradients, and the corrections of the gradient in the force.
#pragma once

#include "hydro/rows.hpp"
#include "numerics/regression.hpp"

namespace periastron {

template <class T>
struct GradientRow {
    T volume;
    T expansion;  ///< the sign of the divergence in the last step
};

template <class Scalar>
class GradientPass {
public:
    explicit GradientPass(const HydroContext& context)
        : context_(context), monomials_(context.scheme.regression_order, context.scheme.dimensions()) {}

    /// Whether the scheme has this pass at all.
    static bool is_needed(const Scheme& scheme);

    /// Reads `rows.gas`, and fills the owned part of the other rows that the scheme uses.
    void run(Particles& particles, HydroRows<Scalar>& rows);

private:
    HydroContext context_;
    Monomials monomials_;
    std::vector<GradientRow<Scalar>> rows_;
};

}  // namespace periastron
