#pragma once

#include <span>
#include <vector>

namespace periastron {

/// The frequencies of the `count` highest peaks between `low` and `high` in the spectrum of a signal, rising. The
/// signal may be sampled unevenly; it loses its mean and gets a Hann window.
std::vector<double> spectral_peaks(std::span<const double> times, std::span<const double> signal, double low,
                                   double high, std::size_t count);

}  // namespace periastron
