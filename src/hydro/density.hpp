/// The first pass: supports and densities, and in the same sweep the gradients that are weighted by mass alone.
#pragma once

#include <vector>

#include "hydro/fields.hpp"

namespace periastron {

/// What the pass reads of a neighbour beyond its point.
template <class T>
struct DensityRow {
    T energy;
    T expansion;  ///< the sign of the divergence in the last step
};

template <class Scalar>
class DensityPass {
public:
    explicit DensityPass(const HydroContext& context) : context_(context) {}

    /// Starts from the particles' supports as guesses. Fills the owned rows of `slopes` if the scheme reconstructs.
    void run(Particles& particles, std::vector<Slopes<Scalar>>& slopes);

private:
    HydroContext context_;
    std::vector<DensityRow<Scalar>> rows_;
    std::vector<std::uint8_t> pending_;
};

}  // namespace periastron
