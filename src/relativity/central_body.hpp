/// What the body that curves a fixed spacetime asks of a run: steps that follow the orbits about it, and for a hole the
/// removal of gas, with its books.
#pragma once

#include "domain/domain.hpp"
#include "particles/module.hpp"
#include "relativity/spacetime.hpp"

namespace periastron {

/// With the leapfrog, the books take the values between two kicks, whose sums it conserves.
std::unique_ptr<Module> make_central_body(const Spacetime& spacetime, bool is_leapfrog, Domain& domain);

}  // namespace periastron
