/// The pass that quadratic reconstruction adds: the gradients of the gradients (Rosswog 2020).
#pragma once

#include "hydro/rows.hpp"

namespace periastron {

/// Reads the slopes, and fills the owned part of `rows.hessians`.
template <class Scalar>
void find_hessians(const HydroContext& context, HydroRows<Scalar>& rows);

}  // namespace periastron
