/// In a spacetime without waves, the gas keeps its momentum and its angular momentum. On a coarse mesh it would not,
/// since the way there is not the transpose of the way back, and the torque of that error rivals radiation reaction.
#pragma once

#include <memory>

#include "particles/module.hpp"

namespace periastron {

/// It takes the net force and torque of the modules before it from the dense gas, as from a rigid body.
std::unique_ptr<Module> make_momentum_keeper();

}  // namespace periastron
