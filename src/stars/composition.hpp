/// Mixtures of nuclei as people write them.
#pragma once

#include <string_view>

#include "eos/equation_of_state.hpp"

namespace periastron {

/// Fully ionised: "He", or nuclei with their mass fractions, as in "C12 0.4, O16 0.6". An element without a number is
/// its usual isotope. If the text is wrong, it refuses the parameter that is its `source`.
Composition read_mixture(const Parameters& parameters, const Declaration& source, std::string_view text,
                         int section = 0);

}  // namespace periastron
