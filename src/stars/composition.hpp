/// Mixtures of nuclei as people write them.
#pragma once

#include <string_view>

#include "eos/equation_of_state.hpp"

namespace periastron {

/// Fully ionised: "He", or nuclei with their mass fractions, as in "C12 0.4, O16 0.6". An element without a number is
/// its usual isotope. The InputError that it may throw completes the sentence "KEY ...".
Composition parse_mixture(std::string_view text);

}  // namespace periastron
