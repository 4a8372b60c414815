/// The reaction of gravitational waves on gas in a spacetime that has none.
///
/// Burke and Thorne's force is -(2/5) Q⁽⁵⁾ x. Fed back, so high a derivative runs away; here it is ω⁴ Q⁽¹⁾, with
/// ω² = |Q⁽³⁾|/|Q⁽¹⁾|. Any motion then loses energy at the quadrupole's rate, and one that turns loses the right
/// angular momentum too. The force holds only near the source, so thin gas counts less and feels less.
#pragma once

#include <memory>

#include "base/ledger.hpp"
#include "base/units.hpp"
#include "particles/module.hpp"

namespace periastron {

/// It must come after the hydrodynamics. `mass` is the total one, as a length. With `corrects_flux` the force is
/// scaled so that a circular orbit has the post-Newtonian flux, of which the quadrupole of the rest mass lacks a tenth.
std::unique_ptr<Module> make_radiation_drag(const UnitSystem& units, double mass, bool corrects_flux, Ledger& ledger);

}  // namespace periastron
