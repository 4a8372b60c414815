/// What a plain number of an absurd size was probably meant to be.
#pragma once

#include "base/parameter.hpp"

namespace periastron {

/// Empty if the number is plausible in these units. Otherwise the rest of a sentence that starts with the key.
std::string doubt_about(double number, const Declaration& parameter, const UnitSystem& units);

}  // namespace periastron
