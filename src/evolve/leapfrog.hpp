/// Kick-drift-kick leapfrog, written as a prediction with the old rates and a correction with the new. So a particle
/// needs the length of its step only when that ends, and can be woken at any time.
#pragma once

#include <vector>

#include "particles/stage.hpp"

namespace periastron {

class Leapfrog {
public:
    /// Moves the active and the resting particles to the stage's time.
    static void drift(Particles& particles, const Stage& stage);
    /// Does the same for their evolved fields, on which the forces depend. Their order must stay until `correct`.
    void predict(Particles& particles, const Stage& stage);
    /// Ends the active particles' steps, once their rates are new.
    void correct(Particles& particles, const Stage& stage) const;

private:
    std::vector<std::vector<double>> halfway_;  ///< each evolved field in the middle of the step
};

}  // namespace periastron
